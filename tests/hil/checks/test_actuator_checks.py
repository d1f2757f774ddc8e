"""Each check of an actuator's range or rate can fail."""

import numpy as np
import pytest

from hil.checks.check import Setup
from hil.recording import STEP
from hil.regimes.libration.checks.actuators import actuator_checks
from tests.support.scenarios import mission


@pytest.mark.parametrize(
    ("check", "field", "value"),
    [
        ("lightness range", "lightness", 1.2),
        ("lightness rate", "lightness", 1.05),
        ("reflectivity range", "reflectivity", -0.06),
        ("reflectivity rate", "reflectivity", 0.04),
        ("blade pitch", "cyclic", 0.8),
        ("blade rate", "blades", 0.1),
        ("panel balance", "panels", 0b11),
        ("panel switches", "panels", 0x0303),
    ],
)
def test_each_actuator_check_can_fail(check, field, value):
    rates = {
        "max_lightness_rate_per_day": 0.1,
        "max_reflectivity_rate_per_day": 0.1,
        "max_blade_rate_deg_s": 1e-4,
    }
    flight = mission(
        "l1-no-turning", actuators={"level": "hardware", "max_panel_switches": 2} | rates
    )
    found = next(c for c in actuator_checks(Setup(flight, None, False)) if c.name == check)
    steps = np.zeros(3, STEP)
    steps["command"]["lightness"] = 1
    found.update(steps)
    assert found.passed
    steps["command"][field] = value
    found.update(steps)
    assert not found.passed
