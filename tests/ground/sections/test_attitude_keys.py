"""An [attitude] table that no sail could have is refused, by its key and its line."""

import math

import numpy as np
import pytest

from gnc.attitude import reference
from gnc.attitude.records import SLEW_FILL
from ground.design.orbit.tolerance import mission_aims
from ground.errors import InputError
from ground.scenario.load import read_scenario
from ground.scenario.numeric_keys import changes_for, find_numbers
from tests.support.scenarios import mission, scenario_file

AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
WHEELS = {"axes": AXES, "max_momentum_n_m_s": 0.06, "max_torque_n_m": 0.005}
FACET = {"area_m2": 80, "normal": [0, 0, 1], "centre_m": [0, 0, 0]}
BODY = {"inertia_kg_m2": [900, 900, 1800], "wheels": WHEELS, "mass_kg": 40}
MATRIX = [[10, 0.1, 0], [0.1, 11, 0], [0, 0, 20]]


def slews(*times):
    return {"slews": [{"at_s": time, "offset_deg": [1, 0, 0]} for time in times]}


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"inertia_kg_m2": [[10, 1, 0], [0, 10, 0], [0, 0, 20]]}, "inertia_kg_m2: .*symmetric"),
        ({"inertia_kg_m2": [[10, 11, 0], [11, 10, 0], [0, 0, 20]]}, "inertia_kg_m2: .*positive"),
        ({"inertia_kg_m2": [10, 10, 21]}, "inertia_kg_m2: .*sum of the other two"),
        ({"inertia_kg_m2": [0, 0, 0]}, "inertia_kg_m2: "),
        ({"inertia_kg_m2": [1, 2]}, "inertia_kg_m2: "),
        ({"quaternion": [0, 0, 0, 0]}, "quaternion: it is zero"),
        ({"wheels": WHEELS | {"axes": [*AXES, [0, 0, 0]]}}, "wheels.axes: .*wheel 4 is zero"),
        (
            {"wheels": WHEELS | {"axes": [*AXES[:2], [1, 1, 0]]}, "magnetorquers": None},
            r"wheels.axes: .*\[0, 0, -?1\]",
        ),
        ({"wheels": WHEELS | {"axes": [*AXES[:2], [1, 1, 0.02]]}}, "wheels.axes: .*Tilt one"),
        (
            {"wheels": WHEELS | {"max_torque_n_m": [1, 2]}},
            "wheels.max_torque_n_m: .*3 wheels, not 2",
        ),
        (
            {
                "wheels": WHEELS | {"axes": AXES[:2]},
                "magnetorquers": {"max_dipole_a_m2": [0, 0, 1]},
            },
            r"magnetorquers.max_dipole_a_m2: .*\[0, 0, -?1\]",
        ),
        ({"wheels": WHEELS | {"momenta_n_m_s": []}}, "wheels.momenta_n_m_s: .*3 wheels, not 0"),
        ({"wheels": WHEELS | {"momenta_n_m_s": [0, -1, 0]}}, "wheels.momenta_n_m_s: wheel 2"),
        ({"facets": [FACET]}, "centre_of_pressure_m: .*Keep one"),
        (
            {"facets": [FACET | {"normal": [0, 0, 0]}], "centre_of_pressure_m": None},
            "facets.normal: .*facet 1 is zero",
        ),
        ({"translator": {"mass_kg": 16, "travel_m": 1, "max_rate_m_s": 1}}, "translator.mass_kg"),
        ({"mass_kg": 16}, "mass_kg: sail.mass_kg gives"),
        ({"panels": {"radius_m": 3, "count": 4, "area_m2": 21}}, "panels.area_m2: .*larger"),
        ({"blades": {"radius_m": 3}}, "blades: .*heliogyro"),
        (slews(20, 10), "slews.at_s: slew 2 is not after"),
        (slews(172_800), "slews.at_s: .*flight ends"),
        ({"bandwidth_rad_s": 0.3}, "bandwidth_rad_s: .*0.25 rad/s"),
    ],
)
def test_a_bad_table_is_refused(keys, words):
    with pytest.raises(InputError, match=rf"line \d+: attitude.{words}"):
        mission("acs3-wheels", attitude=keys)


@pytest.mark.parametrize(
    "example, keys, words",
    [
        ("acs3-wheels", {"step_s": 200}, "step_s: .*nutation"),
        ("acs3-wheels", {"attitude": {"rate_deg_s": [20, 0, 0]}}, "step_s: .*initial rate"),
        ("acs3-wheels", {"sail": {"area_m2": None, "lightness_number": 0.01}}, "attitude.mass_kg"),
        ("acs3-wheels", {"faults": [{"kind": "failed-wheel", "at_step": 1, "wheel": 4}]}, "only 3"),
        ("acs3-wheels", {"attitude": {"wheels": None, "magnetorquers": None}}, "nothing turns"),
        (
            "acs3-wheels",
            {"attitude": {"wheels": None}, "orbit": {"body": "mars"}},
            "attitude.magnetorquers: .*orbit of the Earth",
        ),
        (
            "acs3-wheels",
            {"faults": [{"kind": "dead-gyro", "at_step": 1, "wheel": 1}]},
            "not a dead",
        ),
        ("acs3-raise-circular", {"faults": [{"kind": "dead-gyro", "at_step": 1}]}, "needs an .att"),
        ("l1-parking", {"expect": {"peak_wheel_fill": {"max": 1}}}, "only an .attitude"),
    ],
)
def test_keys_at_odds_with_the_loop_are_refused(example, keys, words):
    with pytest.raises(InputError, match=rf"line \d+: .*{words}"):
        mission(example, **keys)


def test_a_flat_plate_may_be_rounded_and_facets_are_held_to_the_sails_area():
    keys = {"inertia_kg_m2": [10.4, 10.4, 20.9], "centre_of_pressure_m": None}
    assert not mission("acs3-wheels", attitude=keys | {"facets": [FACET]}).warnings
    (warning,) = mission("acs3-wheels", attitude=keys | {"facets": [FACET] * 2}).warnings
    assert warning.startswith("attitude.facets: they add up to 160 m²")


def test_panels_for_torque_are_those_for_force():
    def made(**panels):
        body = BODY | {"panels": {"radius_m": 5} | panels}
        return mission("l1-panels", attitude=body, step_s=5, duration_days=1)

    whole = made()
    assert whole.attitude.panels.panels == whole.actuators.panels
    assert whole.attitude.panels.tint == pytest.approx(whole.actuators.reflectivity)
    for key, value in (("count", 6), ("reflectivity_range", 0.011), ("area_m2", 1e-3)):
        with pytest.raises(InputError, match=f"attitude.panels.{key}: these are the"):
            made(**{key: value})


def test_the_default_step_suits_the_loop():
    assert mission("acs3-wheels", step_s=None).step == 2
    assert mission("acs3-wheels", step_s=None, attitude={"rate_deg_s": [0, 9, 0]}).step == 0.5
    assert mission("l1-parking", step_s=None, duration_days=1, attitude=BODY).step == 2


def test_default_tolerances_see_the_slew_rate_that_the_wheels_allow():
    assert SLEW_FILL == reference.SLEW_FILL
    keys = {"guidance": {"change": None, "hold": ["a"]}, "environment": {"j2": False}}
    keys["orbit"] = {"a_km": 14_000}  # lower down, the tolerance is at its floor
    slow = mission("acs3-wheels", attitude={"inertia_kg_m2": [105, 105, 210]}, **keys)
    rate = math.degrees(0.75 * 0.06 / 105)
    limited = mission("acs3-wheels", attitude=None, sail={"max_slew_deg_s": rate}, **keys)
    free = mission("acs3-wheels", attitude=None, sail={"max_slew_deg_s": None}, **keys)
    tolerances = [[aim.tolerance for aim in mission_aims(m)] for m in (slow, limited, free)]
    assert tolerances[0] == tolerances[1] != tolerances[2]


@pytest.mark.parametrize(
    "key, count",
    [
        ("attitude.magnetorquers.max_dipole_a_m2", 1),
        ("attitude.inertia_kg_m2[2][2]", 1),
        ("attitude.wheels.axes[1]", 3),
        ("attitude.wheels.max_momentum_n_m_s", 1),
        ("attitude.residual_dipole_a_m2", 3),
        ("attitude.gyro.noise_deg_s", 1),
        ("attitude.slews[0].at_s", 1),
    ],
)
def test_numbers_can_be_drawn(key, count):
    source = read_scenario(
        scenario_file("acs3-wheels", attitude={"inertia_kg_m2": MATRIX} | slews(5))
    )
    scenario = source.scenario()
    drawn = {number.key: number.value + 0.01 for number in find_numbers(scenario, key)}
    changed = source.scenario(changes_for(scenario, drawn))
    assert len(drawn) == count
    assert [number.value for number in find_numbers(changed, key)] == list(drawn.values())
    assert np.isfinite(source.mission(changes_for(scenario, drawn)).attitude.inertia).all()
