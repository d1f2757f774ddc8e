"""Stations among the real bodies: their references, the ground's new designs, and their joins."""

import re

import numpy as np
import pytest

import hil
from ground import SolverError, design_mission
from ground.designing import design_to_fly
from hil.flight.in_process import Simulation
from hil.judge.samples import state_vectors
from tests.support import nbody
from tests.support.scenarios import mission
from tests.support.stations import arctic_elevations_deg, flown, point, station, sun_angles_deg
from tests.support.voyages import ESCAPE, voyage

WEAK = {"lightness_factor": 0.98, "position_noise_km": 2, "velocity_noise_m_s": 0.02}
SAIL = {"optics": "ideal", "characteristic_acceleration_mm_s2": 0.3}
NATURAL = {"kind": "halo", "height_km": 150_000, "natural": True}
POINT = {"kind": "equilibrium", "pitch_deg": 15}
LAUNCH = {"frame": "ecliptic", "a_km": 750_000, "e": 0.9911, "i_deg": 10, "argp_deg": 100}
SLOW = pytest.mark.validate


@pytest.mark.parametrize(
    ("days", "truth"), [(60, {}), *(pytest.param(1826, x, marks=SLOW) for x in ({}, WEAK))]
)
def test_a_halo_is_kept_and_flies_again_from_its_oem_and_aem(days, truth):
    flight = hil.fly(station(days, truth))
    acceleration, outcomes = 0.16 * truth.get("lightness_factor", 1), flight.history.outcomes
    arcs = nbody.fly_arcs(
        flight.folder / "trajectory.oem", flight.folder / "attitude.aem", acceleration
    )
    print(outcomes, len(arcs), "arcs within", worst := max(arc.miss_km for arc in arcs), "km")
    assert flight.passed and outcomes["min_sun_angle_deg"] > 5
    assert outcomes["max_position_error_km"] < (1000 if truth else 50)
    assert len(arcs) >= days // 10 - 1 and worst < 0.5


@pytest.mark.parametrize("planet", ["earth", "venus", "mars"])
def test_a_point_is_kept_where_the_circular_problem_puts_it(planet):
    made = point(300, {"planet": planet}, pitch_deg=20)
    facts, (states, history) = design_to_fly(made).facts, flown(made)
    scales = made.system.distance / made.sun_distances(states["time"])
    distances, (x, _, z) = scales * np.linalg.norm(states["position"], axis=1), facts["position_km"]
    assert history.outcomes["max_position_error_km"] < 50 and not history.outcomes["redesigns"]
    assert distances == pytest.approx(1e3 * np.hypot(x, z), rel=0.02)
    assert sun_angles_deg(made, states) == pytest.approx(np.degrees(np.arctan2(z, -x)), rel=0.12)


def test_a_weak_sail_is_kept_only_because_the_ground_designs_again():
    history = flown(station(truth=WEAK))[1]
    assert history.goal.status == "met" and history.outcomes["max_position_error_km"] < 1000
    assert 1 <= history.outcomes["redesigns"] <= 3
    (share,) = re.findall(r"sail with ([\d.]+) %", " ".join(history.remarks))
    assert float(share) == pytest.approx(98, abs=0.05)
    alone = flown(station(truth=WEAK, reference={"redesign": False}))[1]
    assert alone.goal.status == "missed" and alone.outcomes["redesigns"] == 0


def test_a_wearing_film_needs_few_new_designs():
    history = flown(station(700, {"reflectivity_loss": 0.05}, sail={"optics": "jpl-square"}))[1]
    assert history.outcomes["max_position_error_km"] < 1000
    assert 1 <= history.outcomes["redesigns"] <= 3


def test_a_constraint_and_a_battery_are_foreseen_on_the_reference():
    power = {"arrays": [{"normal": [0, 0, -1], "watts": 14}], "load_w": 10, "battery_wh": 5000}
    made = station(
        300, constraints=[{"axis": [0, 0, 1], "to": "nadir", "max_deg": 45}], power=power
    )
    design = design_mission(made)
    assert not design.warnings and design.facts["power"]["longest_eclipse_s"] == 0


def test_no_new_design_hides_an_error_that_is_not_the_sail_s():
    history = flown(station(60, injection={"position_km": [0, 60_000, 0]}))[1]
    assert history.goal.status == "on-course" and not history.outcomes["redesigns"]
    stuck = [{"kind": "stuck-attitude", "at_step": 100, "steps": 700}]
    assert flown(station(truth=WEAK, faults=stuck))[1].goal.status == "missed"


@pytest.mark.parametrize(
    ("days", "truth"), [(250, WEAK), *(pytest.param(1096, x, marks=SLOW) for x in ({}, WEAK))]
)
def test_the_pole_sitter_keeps_its_view_of_the_real_pole(days, truth):
    """A weak sail keeps this view only with its vanes trimmed."""
    real = {"system": {"ephemeris": True}, "injection": None, "step_s": 10_800, "truth": truth}
    made = mission("earth-pole-sitter", duration_days=days, **real)
    states, history = flown(made, 2 * days)
    print(history.outcomes, lowest := arctic_elevations_deg(made, states).min())
    assert history.goal.status == "met" and 30 < lowest < 30.1
    assert history.outcomes["max_position_error_km"] < (1000 if truth else 50)


def test_a_natural_halo_is_left_for_a_point_and_the_next_phase_goes_on_from_the_estimate():
    phases = (
        {"name": "halo", "reference": NATURAL, "duration_days": 30},
        {"name": "move", "reference": POINT},
        {"name": "stay", "duration_days": 30},
    )
    made, last = voyage(*phases, sail=SAIL, orbit=None, truth=WEAK, step_s=21_600), None
    joins, errors = [], []
    while True:
        last = Simulation(made, design := design_to_fly(made), after=last)
        history, fix = last.finish(), last.fix()
        assert history.goal.status == "met"
        joins.append(design.facts.get("insertion_days"))
        errors.append(np.linalg.norm((fix.state - state_vectors(last.plant.true_states)[0])[:3]))
        if made.joins.is_last:
            break
        made = made.joins.following(fix, last.steps * made.step, last.steps)
    assert joins[0] is None and 100 < joins[1] < 180 and joins[2] == 0
    assert max(errors) < 4e3 and fix.thrust_scale == pytest.approx(0.98, abs=5e-4)
    distance = np.linalg.norm(last.plant.true_states["position"]) / 1e3
    assert distance == pytest.approx(np.linalg.norm(design.facts["position_km"]), rel=0.03)


def test_a_phase_that_keeps_the_last_reference_has_no_join_though_the_sail_is_off_its_line():
    halo = {"name": "first", "reference": NATURAL | {"natural": False}, "duration_days": 60}
    phases = halo, {"name": "second", "duration_days": 10}
    history = hil.simulate(voyage(*phases, sail=SAIL, orbit=None, truth=WEAK, step_s=21_600))
    assert history.goal.status == "met" and "its join" not in history.goal.text


def test_a_launch_joins_its_station_in_the_least_time_that_leaves_the_margin():
    def launched(**keys):
        phase = {"name": "climb", "reference": POINT, "step_s": 21_600} | keys
        return voyage(phase, sail=SAIL, orbit=LAUNCH)

    days = design_mission(launched()).facts["insertion_days"]
    history = hil.simulate(launched())
    assert history.goal.status == "met" and history.guidance_share == 1  # even past the perigee
    assert history.outcomes["arrival_days"] == pytest.approx(days, abs=0.5)
    assert history.outcomes["max_position_error_km"] < 1000 and days < 250


def test_a_join_that_cannot_be_made_says_why():
    with pytest.raises(SolverError, match=r'"up" cannot be joined .* too deep .* "escape"'):
        design_mission(voyage({"name": "up", "reference": POINT}, sail=SAIL))


@SLOW
def test_a_phase_that_ends_before_its_join_does_misses():
    made = voyage({"name": "up", "reference": POINT, "duration_days": 30}, sail=SAIL, orbit=LAUNCH)
    assert "will not reach its station" in " ".join(design_mission(made).warnings)
    assert not hil.simulate(made).goal.passed


@SLOW
@pytest.mark.parametrize(
    ("before", "orbit", "reference"),
    [
        ([ESCAPE | {"duration_days": 600}], {"a_km": 70_000}, POINT),
        ([], {"a_km": 250_000, "i_deg": 20}, POINT),
        ([], LAUNCH, {"kind": "pole-sitter", "min_elevation_deg": 20}),
        (
            [{"name": "cruise", "cruise": {"from": "earth", "to": "venus"}}],
            None,
            NATURAL | {"natural": False},
        ),
    ],
    ids=["escape", "high orbit", "launch to a pole", "cruise"],
)
def test_a_station_is_joined_and_kept(before, orbit, reference):
    phases = (
        *before,
        {"name": "join", "reference": reference},
        {"name": "keep", "duration_days": 365},
    )
    history = hil.simulate(voyage(*phases, sail=SAIL, orbit=orbit, truth=WEAK))
    print([round(each.history.times[-1] / 86_400) for each in history.phases], history.outcomes)
    assert history.goal.status == "met", history.goal.text
