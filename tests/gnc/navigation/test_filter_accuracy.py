"""What the orbit filter estimates, against the truth model, and what guidance gains by it."""

import dataclasses
from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.stats import chi2

from gnc.events import Event
from gnc.navigation.records import DRAG, THRUST
from ground.designing import design_mission
from hil.flight.in_process import Simulation
from hil.regimes.orbit.report.navigation_chart import navigation_chart
from tests.support.filtering import CLEAN, FIELD, climb, flown, normalised, squared_errors
from tests.support.scenarios import case

AIR = {"environment__atmosphere": "nrlmsise-00", "orbit__a_km": 6978}
PARTS = slice(0, 3), slice(3, 6), slice(0, 7)  # position; velocity; both, and the thrust scale
UPSETS = Event.STATE_REJECTED | Event.FILTER_RESTARTED | Event.PREDICTING


def gain_km(**changes):
    simulation = climb(**changes)
    return simulation.finish().outcomes["a_km"]


@pytest.mark.parametrize("world", [{}, FIELD], ids=["J2", "20x20"])
def test_a_noisy_climb_keeps_98_percent_of_the_clean_one(world):
    clean = gain_km(**world, **CLEAN)
    assert gain_km(**world) > 0.98 * clean
    assert gain_km(**world, navigation__filter=False) < 0.95 * clean


@pytest.mark.parametrize("seed", range(4))
def test_the_first_states_noise_is_not_taken_for_drift(seed):
    def first_gain(**changes):
        simulation = climb(duration_days=0.001, **FIELD, **changes)
        simulation.run(1)
        return simulation.core.command["telemetry"][1]

    assert first_gain(truth__seed=seed) == pytest.approx(first_gain(**CLEAN), rel=0.01)


@pytest.mark.parametrize(
    "world",
    [{}, CLEAN, AIR, FIELD | {"environment__planetary_radiation": True}],
    ids=["noisy", "clean", "drag", "planetary radiation"],
)
def test_a_weak_sail_is_estimated_within_2_percent_in_a_day(world):
    simulation = flown(duration_days=1, truth__lightness_factor=0.8, **world)
    assert simulation.core.navigation["thrust_scale"] == pytest.approx(0.8, rel=0.02)
    assert not simulation.events & UPSETS


def test_the_drag_scale_is_the_sails_when_the_density_is_sent():
    weak = {"duration_days": 0.5, "truth__lightness_factor": 0.8}
    simulation = flown(**weak, **AIR, guidance__density="truth")
    assert simulation.core.navigation["drag_scale"] == pytest.approx(0.8, rel=0.02)


def test_guidance_plans_with_the_estimated_thrust_and_leaves_the_table_alone():
    unheld = {"duration_days": 0.5, "guidance__hold": []}
    weak, nominal = flown(**unheld, truth__lightness_factor=0.8), flown(**unheld, **CLEAN)
    rates = [each.core.command["telemetry"][0] for each in (weak, nominal)]
    assert rates[0] / rates[1] == pytest.approx(0.8, rel=0.02)
    assert weak.core.block["nominal"]["push"] == nominal.core.block["nominal"]["push"]
    assert nominal.core.navigation["thrust_scale"] == 1 and not nominal.core.is_filtered


def consistency(seeds, **changes):
    """The mean over seeds of the NIS, and of the NEES of each of `PARTS`, at 50 even times.

    Each seed has its own noise, and its own sail, drawn from what the filter is told to expect.
    """
    base = case("noisy-climb", guidance__seed="none", **changes)
    design, errors, innovations = design_mission(base), [], []
    for seed, lightness in enumerate(np.random.default_rng(1).normal(1, 0.2, seeds)):
        truth = dataclasses.replace(base.truth, seed=seed, lightness_factor=lightness)
        simulation = Simulation(dataclasses.replace(base, truth=truth), design)
        simulation.run(base.steps)
        history = simulation.filter_log.history()
        times = history.estimates["time"]
        rows = np.searchsorted(times, np.linspace(0, times[-1], 51)[1:])
        estimates = history.estimates[rows]
        error = np.column_stack([history.errors[rows], estimates["mean"][:, THRUST] - lightness])
        errors.append([normalised(error[:, k], estimates["covariance"][:, k, k]) for k in PARTS])
        innovations.append(estimates["innovation"])
        assert not simulation.events & UPSETS
    print("NEES", np.mean(errors, axis=(0, 2)).round(2), "NIS", np.mean(innovations).round(2))
    return np.mean(errors, axis=0), np.mean(innovations, axis=0)


def chi_square_bounds(freedom, seeds):
    """Those that hold a mean over the seeds 99 times in 100."""
    return chi2.ppf([0.005, 0.995], freedom * seeds) / seeds


def share_within(means, bounds):
    print(f"{np.min(means):.2f} to {np.max(means):.2f}, against", bounds.round(2))
    return np.mean((bounds[0] < means) & (means < bounds[1]))


@pytest.mark.parametrize(
    ("seeds", "days"), [(20, 0.2), pytest.param(100, 1, marks=pytest.mark.validate)]
)
def test_the_filter_is_consistent(seeds, days):
    errors, innovations = consistency(seeds, duration_days=days)
    assert share_within(errors[:2], chi_square_bounds(3, seeds)) >= 0.9
    # The allowance for the model's errors is on the safe side, which shows in the correlations.
    assert errors[2].mean() > 5 and errors[2].max() < chi_square_bounds(7, seeds)[1]
    assert share_within(innovations, chi_square_bounds(6, seeds)) >= 0.9


@pytest.mark.validate
def test_the_filter_is_never_overconfident_in_the_full_field():
    errors, innovations = consistency(100, duration_days=0.5, **FIELD)
    assert errors[2].max() < chi_square_bounds(7, 100)[1]
    assert share_within(innovations, chi_square_bounds(6, 100)) >= 0.9


def flown_case(name, **changes):
    flight = case(name, guidance__seed="none", **changes)
    design = design_mission(flight)
    simulation = Simulation(flight, design)
    simulation.run(flight.steps)
    assert not simulation.events & UPSETS
    return flight, design, simulation.filter_log.history()


NOISE = {"truth__position_noise_km": 0.01, "truth__velocity_noise_m_s": 0.05}
UNLIKE = {
    "position noise alone": ("noisy-climb", {"duration_days": 1, "truth__velocity_noise_m_s": 0}),
    "velocity noise alone": ("noisy-climb", {"duration_days": 1, "truth__position_noise_km": 0}),
    "ten-minute steps": ("noisy-climb", {"duration_days": 2, "step_s": 600}),
    "another film": ("noisy-climb", {"duration_days": 1, "truth__optics": "jpl-square"}),
    "sharp shadow": ("noisy-climb", {"duration_days": 1, "environment__shadow": "cylindrical"}),
    "GTO": ("gto-real-film", NOISE | FIELD | {"duration_days": 5}),
    "asteroid": ("asteroid-1km", {"truth__position_noise_km": 0.002}),
}


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=pytest.mark.validate) if n == "GTO" else n for n in UNLIKE]
)
def test_the_bounds_hold_on_unlike_missions(name):
    history = flown_case(UNLIKE[name][0], **UNLIKE[name][1])[2]
    assert squared_errors(history).max() < chi2.isf(1e-4, 6)


def test_the_bounds_hold_when_a_real_film_is_taken_for_a_mirror():
    """Near edge-on a mirror's force vanishes faster than a real film's."""
    mirror = {"sail__optics": "ideal", "truth__optics": "nea-scout", "step_s": 150}
    noise = {"truth__position_noise_km": 0.05, "truth__velocity_noise_m_s": 0.01}
    goal = {"guidance__target": {"a_km": 42400}, "guidance__hold": ["eccentricity-vector"]}
    world = FIELD | {"epoch": datetime(2029, 9, 10, tzinfo=UTC), "duration_days": 20}
    history = flown_case("graveyard-real-film", **world, **goal, **mirror, **noise)[2]
    assert squared_errors(history).mean() < 6


@pytest.mark.validate
def test_the_drag_scale_is_kept_from_one_periapsis_to_the_next():
    air = {"environment__atmosphere": "nrlmsise-00", "truth__lightness_factor": 0.6}
    weak = {"duration_days": 8, "sail__characteristic_acceleration_mm_s2": 0.05}
    flight, design, history = flown_case("gto-real-film", **weak, **air, **NOISE)
    scale, deviation = history.estimates["mean"][-1, DRAG], history.deviations[-1, DRAG]
    assert deviation < 0.5 * flight.navigation.drag and abs(scale - 0.6) < 3 * deviation
    # At apoapsis the fit's density means nothing, and must not set the panel's frame.
    panel = navigation_chart(design, flight, history).panels[3]
    assert panel.view[1] < 3
