"""The tumbling law's spin about an axis, against SciPy's rotations and ERFA's Sun."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ground.astro.ephemeris import sun_frame
from ground.astro.timescales import DAY, days_since_j2000
from ground.designing import design_mission
from hil.flight.in_process import Simulation
from tests.support.scenarios import mission

AXIS = np.array([2, 1, 2]) / 3


def flown_normals(**keys):
    guidance = {"law": "tumbling", "change": None, "spin_axis": [2, 1, 2], "tumble_period_s": 5e5}
    made = mission(
        "acs3-tracked",
        duration_days=10,
        step_s=600,
        sail={"max_slew_deg_s": None},
        guidance=guidance | keys,
    )
    flight = Simulation(made, design_mission(made))
    for steps in (1, 300, 500, 600):
        flight.run(steps)
        turn = Rotation.from_quat(np.roll(flight.core.command["quaternion"], -1))
        yield made, (flight.steps - 1) * made.step, turn.apply([0, 0, 1])


@pytest.mark.parametrize("frame", ["eme2000", "sun"])
def test_the_normal_turns_about_the_axis(frame):
    for made, time, normal in flown_normals(start_normal=[3, 0, 4], spin_frame=frame):
        wanted = Rotation.from_rotvec(AXIS * math.tau * time / 5e5).apply([0.6, 0, 0.8])
        if frame == "sun":
            y, z, x = sun_frame(made.orbit.body, days_since_j2000(made.epoch) + time / DAY)
            wanted = wanted @ [x, y, z]
        assert np.linalg.norm(np.cross(normal, wanted)) < 2e-4


def test_by_default_the_axis_is_in_the_sails_plane():
    assert [normal @ AXIS for *_, normal in flown_normals()] == pytest.approx([0] * 4, abs=1e-9)
