"""Reaching a target orbit and holding it, over serial."""

import numpy as np
import pytest

from gnc.events import Event
from hil.checks.attitude import cone_deg
from hil.harness import fly
from hil.recording import Recording
from tests.support.scenarios import besides_omitted_forces, mission


@pytest.mark.parametrize(
    "example", ["lunar-keeping", pytest.param("lunar-keeping-local", marks=pytest.mark.validate)]
)
@pytest.mark.parametrize("reflectivity", [0.9, 0.5])
def test_the_lunar_orbit_is_held_only_by_the_better_mirror(example, reflectivity):
    warnings = []
    sail = {"optics": {"reflectivity": reflectivity, "specular_fraction": 1}}
    flight = fly(mission(example, sail=sail, duration_days=12), warn=warnings.append)
    errors = flight.history.series["target_error"]
    assert flight.passed == (reflectivity == 0.9)
    if reflectivity == 0.9:
        assert not besides_omitted_forces(warnings)
        assert errors[-50:].max() < errors[0] / 3
        assert errors[-1] < 2e-4
    else:
        assert "needs 54.7°" in besides_omitted_forces(warnings)[-1]
        assert errors[-1] > 5 * errors[0]


@pytest.mark.parametrize(("transfer", "reports"), [("least-time", 1), ("straight", 11)])
def test_with_nothing_to_fight_the_sail_arrives_and_then_rests(transfer, reports):
    """The straight law says that it is on target at every orbit, and the other on arriving."""
    changes = {"environment": {"j2": False, "c22": False}, "guidance": {"transfer": transfer}}
    flight = fly(mission("lunar-keeping", duration_days=5, **changes))
    steps = np.concatenate(list(Recording(flight.folder).steps()))
    assert flight.history.outcomes["target_error"] < 1e-4
    assert flight.statistics.events[Event.ON_TARGET].count >= reports
    assert cone_deg(steps[len(steps) // 2 :]).min() > 89.99
