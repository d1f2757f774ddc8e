"""The short cuts of steering against drag, against the longer ways that earlier tables fly by."""

import math

import numba
import numpy as np
import pytest

from gnc.guidance.drag.look_ahead import SAMPLES, Forecast, choose_sample, note_sample
from gnc.guidance.drag.search import search_attitude
from gnc.guidance.drag.situation import Situation, total_force
from gnc.guidance.legacy.format_1_safeguards import WITHOUT_SHORT_CUTS, attitude_by_scan
from gnc.guidance.orbit_settings import Version
from gnc.jit.substitution import substituted
from gnc.physics.aerodynamics import plate_coefficients
from gnc.physics.optics import PRESETS, Optics
from gnc.physics.vectors import dot, load
from ground.designing import design_mission
from hil.flight.in_process import Simulation
from tests.support.scenarios import mission

PLATE = plate_coefficients(0.8, 0.8, 0.05)
SUNLIGHT = (1.0, 0.0, 0.0)


@numba.njit
def shortfalls(ratios, winds, primers, films, plates, limits):
    """The loss as a share of ε + 2q; whether the normals differ; the excess over the cone."""
    found = np.zeros((len(ratios), 3))
    for i in range(len(ratios)):
        there = Situation(SUNLIGHT, ratios[i], load(winds[i]), 1.0, load(films[i]), load(plates[i]))
        psi = load(primers[i])
        quick = search_attitude(there, psi, limits[i])
        scanned = attitude_by_scan(there, psi, limits[i])
        gains = dot(psi, total_force(there, quick)), dot(psi, total_force(there, scanned))
        found[i, 0] = (gains[1] - gains[0]) / (1 + ratios[i])
        found[i, 1] = quick != scanned
        found[i, 2] = math.cos(limits[i]) - quick[0]
    return found


def directions(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def random_cases(kind, count):
    rng = np.random.default_rng(14)
    ratios = 10 ** rng.uniform(*((-10, -2) if kind == "eclipse" else (-2, 2)), count)
    winds, primers = directions(rng.normal(size=(count, 3))), rng.normal(size=(count, 3))
    films = rng.choice([optics.coefficients for optics in PRESETS.values()], count)
    plates, limits = np.tile(PLATE, (count, 1)), np.full(count, math.pi / 2)
    nudge = 10 ** rng.uniform(-6, 0, (count, 1)) * (rng.random((count, 1)) < 0.8)
    if kind == "climbing":
        primers = primers * np.sqrt(nudge) - winds
    if kind == "aligned":  # the wind and ψ along the axes, or nearly
        axes = np.vstack([np.eye(3), -np.eye(3)])
        winds = directions(rng.choice(axes, count) + nudge * winds)
        primers = rng.choice(axes, count) + rng.permutation(nudge) * primers
    if kind == "materials":
        some = [Optics(*rng.random(2) ** 0.3, *rng.random(4)).coefficients for _ in range(1000)]
        normal, tangential = np.minimum(rng.uniform(0, 1.2, (2, count)), 1)
        films = rng.choice(some, count)
        plates = np.column_stack(plate_coefficients(normal, tangential, rng.uniform(0, 0.3, count)))
    if kind == "cone":
        limits = rng.uniform(0.3, math.pi / 2, count)
    return ratios, winds, directions(primers), films, plates, limits


@pytest.mark.parametrize("count", [50_000, pytest.param(2_000_000, marks=pytest.mark.validate)])
@pytest.mark.parametrize("kind", ["any", "climbing", "eclipse", "aligned", "materials", "cone"])
def test_the_search_finds_what_the_scan_finds(kind, count):
    short, differs, outside = shortfalls(*random_cases(kind, count)).T
    misses, scan_misses = np.sum(~(short < 1e-6)), np.sum(short < -1e-6)
    print(f"misses {misses}, by {short.max():.1e}; the scan's {scan_misses}, by {-short.min():.1e}")
    assert outside.max() < 1e-9
    assert misses <= 5e-6 * count
    assert differs.mean() > 0.25  # or all that was compared is the scan with itself


def test_pruning_changes_no_choice_of_the_look_ahead():
    rng, choices = np.random.default_rng(3), set()
    unpruned = substituted(choose_sample, WITHOUT_SHORT_CUTS)
    forecast = Forecast.new()
    for _ in range(300):
        forecast.first, turn = rng.integers(SAMPLES), rng.uniform(0.05, 0.4)
        winds, primers = (
            directions(np.linspace(*rng.normal(size=(2, 3)), SAMPLES)).tolist() for _ in range(2)
        )
        for i, (wind, psi) in enumerate(zip(map(tuple, winds), map(tuple, primers), strict=True)):
            there = Situation(SUNLIGHT, 1.0, wind, 0.5, PRESETS["ideal"].coefficients, PLATE)
            best = search_attitude(there, psi, math.pi / 2)
            note_sample(forecast, i, SUNLIGHT, there, psi, best)
        normal = tuple(forecast.best[forecast.first])
        choice = choose_sample(forecast, there, normal, turn)
        assert choice == unpruned(forecast, there, normal, turn)
        choices.add(choice)
    assert len(choices) > SAMPLES / 2


def fly(changes, version):
    design = design_mission(flight := mission("leo-raise-circular", duration_days=1, **changes))
    design.table.settings["safeguards"]["version"] = version
    return Simulation(flight, design).finish().outcomes


TILT = {"change": {"i": 1}, "hold": ["eccentricity-vector", "a"]}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({}, "a_km"),
        ({"sail": {"max_slew_deg_s": 0.1}, "orbit": {"a_km": 7050}, "guidance": TILT}, "i_deg"),
        ({"orbit": {"a_km": 9000, "e": 0.23}, "guidance": {"hold": ["e", "i"]}}, "a_km"),
    ],
)
def test_the_short_cuts_keep_the_gain(changes, key):
    earlier, quick = (
        fly(changes, version)[key] for version in (Version.SAFEGUARDS, Version.SHORT_CUTS)
    )
    print(quick / earlier - 1)
    assert quick != earlier
    assert quick == pytest.approx(earlier, rel=5e-4)


def test_the_forecast_is_kept_until_the_costate_changes():
    flight = mission("leo-raise-circular")
    simulation = Simulation(flight, design_mission(flight))
    memory = simulation.core.block[0]["memory"]

    def new_samples():
        before = memory["pilot"]["forecast"]["wanted"].copy()
        simulation.run(2)  # the samples are two steps apart
        return np.any(memory["pilot"]["forecast"]["wanted"] != before, axis=1).sum()

    assert [new_samples() for _ in range(20)] == [SAMPLES] + 19 * [1]
    memory["regular_weights"] *= -1
    assert [new_samples(), new_samples()] == [SAMPLES, 1]
