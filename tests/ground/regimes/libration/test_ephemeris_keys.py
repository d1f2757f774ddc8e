"""What cannot be flown among the real bodies is refused by name."""

import pytest

from ground import InputError, design_mission
from tests.support.scenarios import sailgnc, scenario_file
from tests.support.stations import NO_HALO, point, station
from tests.support.voyages import RIGID, voyage

HALO = {"name": "halo", "reference": {"kind": "halo", "height_km": 2e5}, "duration_days": 10}
REFUSED = {
    "system.mass_ratio": {"system": {"mass_ratio": 3e-6}},
    "system.eccentricity": {"system": {"eccentricity": 0.02}},
    "reference.kind": {"reference": NO_HALO | {"kind": "transfer"}},
    "reference.from_day": {"reference": {"from_day": 3}},
    "reference.optimise": {"reference": NO_HALO | {"kind": "pole-sitter", "optimise": "lightness"}},
    "reference.natural": {"reference": {"natural": True}, "system": {"ephemeris": False}},
    "guidance.law": {"uploads": [{"at_step": 3, "guidance": {"law": "mpc"}}]},
    "guidance.gains": {"guidance": {"gains": "pointwise"}},
    "guidance.actuators": {"guidance": {"actuators": ["rcd"]}},
    "actuators.level": {
        "guidance": {"actuators": ["attitude", "heliogyro"]},
        "actuators": {"level": "hardware"},
    },
    "attitude": {"attitude": RIGID["attitude"] | {"mass_kg": 16}},
    "step_s": {"step_s": 400_000},
    "duration_days": {"days": 15_000},
}


@pytest.mark.parametrize("key", REFUSED)
def test_a_key_that_the_ephemeris_cannot_honour_is_named(key):
    with pytest.raises(InputError, match=f"{key}: .*(ephemeris|real bodies)"):
        station(**REFUSED[key])


def test_a_station_in_the_planet_s_shadow_is_refused():
    with pytest.raises(InputError, match="in the shadow of Earth"):
        design_mission(point(30, near="L2"))


def test_a_campaign_of_the_circular_problem_is_refused():
    result = sailgnc("campaign", scenario_file("sub-l1-halo", campaign={"kind": "attraction"}))
    assert result.exit_code == 2 and "campaign.kind: with system.ephemeris" in result.output


def test_a_phase_cannot_leave_the_ephemeris_or_jump_to_another_planet():
    with pytest.raises(InputError, match=r"system.ephemeris: .*always among the real bodies"):
        voyage(HALO | {"system": {"ephemeris": False}}, orbit=None)
    with pytest.raises(InputError, match=r'cruise = \{ to = "mars" \} before it'):
        voyage(HALO, HALO | {"name": "far", "system": {"planet": "mars"}}, orbit=None)
