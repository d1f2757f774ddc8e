"""The core uses all of each limit in the scenario, and no more, when a law asks for too much."""

import math
from datetime import UTC, datetime

import erfa
import numpy as np
import pytest

from gnc.actuators.drive import drive_actuators
from gnc.core import FlightCore
from gnc.physics.sun import sun_position
from ground.designing import design_mission
from tests.support.de440 import place
from tests.support.forces import coasting, days_of, unit
from tests.support.scenarios import mission

STEP = 21_600


def driven(**limits):
    """The commands, as the law swings between demands far outside each end of the ranges."""
    core = FlightCore(design_mission(mission("l1-no-turning", step_s=STEP, actuators=limits)).table)
    core, commands = core.block[0], []
    command, ray = core["command"], tuple(unit([0.3, 0.4, 0.9]))
    command["quaternion"] = (1, 0, 0, 0)
    for sign in np.repeat([1, -1, 1], 40):
        command["lightness"], command["reflectivity"] = 1 + sign, sign
        drive_actuators(core["vehicle"], core["executive"]["drive"], ray, command)
        commands.append(command.copy())
    return np.array(commands)


@pytest.fixture(scope="module")
def continuous():
    rates = {"max_lightness_rate_per_day": 0.04, "max_reflectivity_rate_per_day": 0.03}
    return driven(heliogyro_range=0.12, reflectivity_range=0.06, **rates)


@pytest.fixture(scope="module")
def hardware():
    limits = {"max_blade_pitch_deg": 15, "max_blade_rate_deg_s": 1e-4, "max_panel_switches": 4}
    return driven(level="hardware", **limits)


@pytest.mark.parametrize(
    ("name", "bounds", "per_day"),
    [("lightness", (0.88, 1.12), 0.04), ("reflectivity", (-0.06, 0.06), 0.03)],
)
def test_a_setting_crosses_its_range_at_its_rate(continuous, name, bounds, per_day):
    values = continuous[name]
    rates = np.diff(values) * 86_400 / STEP
    assert (values.min(), values.max()) == pytest.approx(bounds)
    assert (rates.min(), rates.max()) == pytest.approx((-per_day, per_day))


def test_the_blades_reach_their_pitch_limit_at_their_rate(hardware):
    azimuths = np.radians(np.arange(360))
    cyclic = hardware["cyclic"] @ [np.cos(azimuths), np.sin(azimuths)]
    pitches = np.degrees(hardware["blades"][:, :4, None] + cyclic[:, None, :])
    assert 14.99 < np.abs(pitches).max() <= 15
    assert 0.999e-4 < np.abs(np.diff(pitches, axis=0)).max() / STEP <= 1e-4


def test_the_panels_all_switch_but_no_faster_than_allowed(hardware):
    panels = hardware["panels"]
    assert (panels.min(), panels.max()) == (0, 0xFFFF)
    assert np.bitwise_count(panels[1:] ^ panels[:-1]).max() == 4


@pytest.mark.parametrize(
    ("planet", "years"),
    [("venus", 5), ("mars", 5), ("mercury", 5), ("mars", 99)],
)
def test_the_boards_cone_limit_allows_for_the_error_in_its_sun(planet, years):
    epoch, days = datetime(2026, 1, 1, tzinfo=UTC), np.linspace(0, 365.25 * years, 2000)
    keys = {"sail": {"max_cone_deg": 60}, "epoch": epoch, "duration_days": days[-1], "step_s": 600}
    vehicle = design_mission(coasting({"body": planet}, {"sun": "ephemeris"}, **keys)).table.vehicle
    suns = place("sun", days_of(epoch) + days, planet)[:, :3]
    error = erfa.sepp([sun_position(vehicle["sun"], 86_400 * day) for day in days], suns).max()
    assert 59.9 < math.degrees(vehicle["max_cone"] + error) <= 60
