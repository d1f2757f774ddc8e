"""Reading [[phases]]: what each takes from the scenario, and what is refused."""

import math
import pickle
from datetime import timedelta

import numpy as np
import pytest

from ground.astro.bodies import BODIES
from ground.design.orbit.tolerance import mission_aims
from ground.errors import InputError
from ground.mission.joins import Fix, JoinError
from ground.scenario.load import drawn_changes
from ground.scenario.numeric_keys import find_numbers
from tests.support.voyages import ESCAPE, FROM_GEO, LOWER, RAISE, TO_MARS, voyage, voyage_source

AIR = {"atmosphere": "nrlmsise-00"}
SPIRAL_IN = {"name": "in", "orbit": {"body": "mars"}, "guidance": {"target": {"a_km": 2e4, "e": 0}}}


def test_each_phase_has_its_own_centre_and_all_the_other_large_bodies():
    out, cruise, back = voyage(ESCAPE, TO_MARS, SPIRAL_IN).joins.itinerary.outline
    assert [each.centre for each in (out, cruise, back)] == ["Earth", "the Sun", "Mars"]
    assert [each.until for each in (out, cruise, back)] == ["escape", "arrival", "arrival"]
    assert {"sun", "moon", "jupiter", "venus"} < set(out.environment.third_bodies)
    assert {"sun", "earth", "moon"} < set(back.environment.third_bodies)


def test_a_mission_of_phases_can_be_sent_to_another_process():
    copy = pickle.loads(pickle.dumps(voyage(RAISE, ESCAPE, TO_MARS)))
    assert copy.joins.itinerary.outline[2].centre == "the Sun"


def test_a_phase_takes_the_scenarios_tables_under_its_own():
    shared = {"guidance": {"min_periapsis_km": 30_000, "change": {"i": 1}}}
    shared["environment"] = {"shadow": "cylindrical", "j2": False}
    second = LOWER | {"environment": {"j2": True}}
    first, last = voyage(RAISE, second, **shared).joins.itinerary.outline
    assert (first.environment.j2, last.environment.j2) == (False, True)
    assert (last.environment.shadow, last.guidance.min_periapsis) == ("cylindrical", 3e7)
    assert not last.guidance.change


def test_a_phase_starts_when_and_where_the_last_ended_with_the_sail_that_was_estimated():
    first = voyage(RAISE, LOWER, truth={"lightness_factor": 0.9})
    state = np.array([1e7, 4.4e7, 2e6, -2900, 700, 50])
    end = Fix(BODIES["earth"], first.day + 3, state, thrust_scale=0.92)
    second = first.joins.following(end, 3 * 86_400, 432)
    assert second.epoch == first.epoch + timedelta(days=3)
    assert second.orbit.state.ravel() == pytest.approx(state, abs=1e-5)
    assert second.sail.area_to_mass == pytest.approx(0.92 * first.sail.area_to_mass)
    true_sizes = [x.sail.area_to_mass * x.truth.lightness_factor for x in (first, second)]
    assert true_sizes[0] == pytest.approx(true_sizes[1])


def test_a_sail_that_is_not_captured_fails_the_join_by_name():
    cruise = voyage(ESCAPE, TO_MARS, SPIRAL_IN).joins.itinerary.outline[1]
    passing = Fix(BODIES["mars"], cruise.day, np.array([2e8, 0, 0, 0, 900, 0]))
    with pytest.raises(JoinError, match=r'"in" cannot begin where "cruise" ends.*not captured'):
        cruise.joins.following(passing, 0.0, 0)


@pytest.mark.parametrize("radius", [8e7, 1.5e8])
def test_the_default_tolerances_after_a_capture_do_not_depend_on_its_orbit(radius):
    sail = FROM_GEO["sail"] | {"max_cone_deg": 75}
    cruise = voyage(ESCAPE, TO_MARS, SPIRAL_IN, sail=sail).joins.itinerary.outline[1]
    state = np.array([radius, 0, 0, 0, math.sqrt(BODIES["mars"].mu / radius), 0])
    last = cruise.joins.following(Fix(BODIES["mars"], cruise.day, state), 0.0, 0)
    assert {aim.key: aim.tolerance for aim in mission_aims(last)} == {"a_km": 200, "e": 0.014}


@pytest.mark.parametrize(
    ("second", "keys", "said"),
    [
        (LOWER | {"step": 60}, {}, r"line 15: phases.step: unknown key. Did you mean step_s"),
        (LOWER | {"step_s": -1}, {}, r'line 13: phases.step_s: in the phase "lower"'),
        (LOWER | {"sail": {"mass_kg": 1}}, {}, r"All phases share one \[sail\]"),
        (LOWER | {"name": "raise"}, {}, "an earlier phase has this name"),
        (LOWER | {"name": None}, {}, "phases.name: each phase needs one"),
        (LOWER | {"orbit": {"a_km": 5e4}}, {}, "starts where the last one ended"),
        (TO_MARS | {"cruise": {"from": "earth", "to": "mars"}}, {}, "starts where the sail is"),
        (TO_MARS | {"orbit": {"body": "mars"}}, {}, "Give each a phase of its own"),
        (SPIRAL_IN, {}, "the last phase stays at Earth. Put an escape and a cruise between"),
        ({"name": "wait", "duration_days": 3}, {}, 'in the phase "wait", say what to do'),
        (LOWER, {"environment": {"sun": "fixed"}}, "fly in the real solar system"),
        (LOWER, {"duration_days": 3}, "line 2: duration_days: each phase has its own"),
        (LOWER, {"uploads": [{"at_step": 3}]}, "Give the new guidance a phase"),
    ],
)
def test_a_mistake_in_any_phase_is_named_before_the_first_is_flown(second, keys, said):
    with pytest.raises(InputError, match=said):
        voyage(RAISE, second, **keys)


def test_only_an_escape_from_the_moon_leads_straight_to_another_orbit():
    lunar = {"orbit": {"body": "moon", "a_km": 8000}}
    assert voyage(ESCAPE, LOWER, **lunar).joins.itinerary.outline[1].centre == "Earth"
    with pytest.raises(InputError, match="the last phase escapes from Earth"):
        voyage(ESCAPE, LOWER)
    with pytest.raises(InputError, match="no phase can follow a re-entry"):
        voyage({"name": "down", "until": "re-entry"}, LOWER, environment=AIR)


def test_the_scenarios_frame_holds_until_its_body_is_left():
    ecliptic = {"orbit": {"a_km": 42_164, "frame": "ecliptic"}}
    phases = voyage(RAISE, ESCAPE, TO_MARS, SPIRAL_IN, **ecliptic).joins.itinerary.outline
    assert phases[1].orbit.axes == pytest.approx(phases[0].orbit.axes)
    assert phases[3].orbit.axes == pytest.approx(BODIES["mars"].equator)


def test_a_shared_key_is_idle_only_if_it_is_so_in_every_phase():
    def warned(*phases, **keys):
        return [warning.split(":")[0] for warning in voyage(*phases, **keys).warnings]

    tumbling = {"name": "tumble", "duration_days": 1, "guidance": {"law": "tumbling"}}
    period = {"tumble_period_s": 60}
    assert warned(RAISE, tumbling, guidance=period) == []
    assert warned(RAISE, LOWER, guidance=period) == ["guidance.tumble_period_s has no effect"]
    own = LOWER | {"guidance": LOWER["guidance"] | period}
    assert warned(tumbling, own) == [
        'phases.guidance.tumble_period_s has no effect in the phase "lower"'
    ]


def test_a_key_inside_a_phase_can_be_changed_and_drawn():
    source, key = voyage_source(RAISE, LOWER), "phases[1].guidance.target.a_km"
    assert find_numbers(source.scenario(), key) == [(key, 44_000, 0)]
    for changes in ({key: 43_000}, drawn_changes(source.scenario(), {key: 43_000})):
        targets = [x.guidance.target["a"] for x in source.mission(changes).joins.itinerary.outline]
        assert np.exp(targets) == pytest.approx([46e6, 43e6])
    with pytest.raises(InputError, match=r"phases has no entry \[2\]"):
        source.mission({"phases[2].step_s": 60})
    with pytest.raises(ValueError, match="a phase has no such key"):
        find_numbers(source.scenario(), "phases[0].sail.mass_kg")
