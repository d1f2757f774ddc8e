"""A sail with too few wheels must not pass by the board's own account of itself."""

from unittest.mock import patch

import numpy as np

from ground.designing import design_mission
from hil.checks.check import Check
from tests.support.actuator_mixes import checked, failures, lightsail
from tests.support.attitude_flights import wheels

WEAK = {"magnetorquers": {"max_dipole_a_m2": 0.15}, "centre_of_pressure_m": [0.03, 0.03, 0]}


def _doctored(flight, edit):
    """The checks that fail if `edit` has changed the steps that they see."""
    update = Check.update
    with patch.object(Check, "update", lambda check, steps: update(check, edit(steps.copy()))):
        return failures(checked(flight))


def test_a_reference_that_follows_a_lost_sail_hides_nothing():
    def following(steps):
        steps["command"]["quaternion"] = steps["truth"]["quaternion"]
        steps["command"]["events"], steps["command"]["mode"] = 0, steps["command"]["mode"].min()
        return steps

    flight = lightsail(WEAK, guidance={"law": "sun-pointing", "change": None})
    assert "pointing" in failures(checked(flight))
    failed = _doctored(flight, following)
    assert "pointing" not in failed and "slew lag" in failed


def test_a_wheel_that_is_kept_just_short_of_full_fails():
    def parked(steps):
        steps["truth"]["wheel_momenta"][:, 0] = 0.9 * 0.06
        return steps

    assert _doctored(lightsail(), parked) == ["wheel saturation"]


def test_each_wheel_has_its_own_limit_of_torque():
    def pushed(steps):
        steps["command"]["wheel_torques"][:, 2] = 0.002
        return steps

    unequal = wheels(np.eye(3).tolist(), 0.06, [0.005, 0.005, 0.001])
    assert _doctored(lightsail({"wheels": unequal}, duration_days=0.1), pushed) == ["wheel torque"]


def test_design_foretells_lost_pointing_and_says_what_is_left_of_each_wheel():
    sound, weak = (design_mission(lightsail(keys)).facts for keys in ({}, WEAK))
    assert sound["foreseen_failures"] == []
    assert "magnetorquers of about" in weak["foreseen_failures"][0]
    (left,) = sound["attitude"]["after_losing"]
    assert (sound["attitude"]["steering"]["by"], left["by"]) == ("wheels and rods", "rods")
    assert left["pointing_error_deg"] < 30
    assert left["slew_rate_deg_s"] < 0.1 * sound["attitude"]["slew_rate_deg_s"]
