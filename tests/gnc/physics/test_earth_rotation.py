"""The board's Earth-fixed axes, against ERFA's full model."""

from datetime import UTC, datetime

import erfa
import numpy as np
import pytest

from gnc.physics.earth_rotation import earth_axes
from ground.astro.bodies import BODIES
from ground.astro.orientation import body_axes
from ground.design.earth_rotation import earth_rotation
from tests.support.scenarios import case


@pytest.mark.parametrize("year", [1995, 2016, 2022, 2060])
def test_the_axes_are_within_20_milliarcseconds(year):
    mission = case("noisy-climb", epoch=datetime(year, 12, 20, tzinfo=UTC), duration_days=60)
    times, rotation = np.linspace(0, mission.duration, 97), earth_rotation(mission)
    true = body_axes(BODIES["earth"], mission.day + times / 86_400)
    found = np.array([earth_axes(rotation, time) for time in times])
    assert np.linalg.norm(found - true, axis=2).max() < 0.02 * erfa.DAS2R
