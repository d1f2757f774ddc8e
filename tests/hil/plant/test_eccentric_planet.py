"""An eccentric planet starts at its place for the date, as ERFA's planetary theory has it."""

import math
import re
from datetime import UTC, datetime, timedelta

import erfa
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from gnc.messages.step import Command
from ground import design_mission, load_mission
from hil.flight.in_process import simulate
from hil.plant.plant import build_plant
from tests.support.scenarios import REPOSITORY, mission

NUMBERS = {"venus": 2, "earth": 3, "mars": 4}
ECCENTRIC = {"eccentricity": True}


def state(planet, moment):
    days = (moment - datetime(2000, 1, 1, 12, tzinfo=UTC)) / timedelta(days=1)
    found = erfa.plan94(2_451_545.0, days, NUMBERS[planet])
    return found["p"], found["v"]


def true_anomaly_deg(planet, moment):
    r, v = state(planet, moment)
    mu, distance, momentum = 0.01720209895**2, np.linalg.norm(r), np.linalg.norm(np.cross(r, v))
    angle = math.atan2(momentum * (r @ v) / (mu * distance), momentum**2 / (mu * distance) - 1)
    return math.degrees(angle) % 360


@pytest.mark.parametrize("planet", NUMBERS)
@pytest.mark.parametrize(
    "epoch", [datetime(2026, 7, 1, tzinfo=UTC), datetime(2041, 3, 9, tzinfo=UTC)]
)
def test_the_planet_starts_at_its_true_anomaly(planet, epoch):
    flight = mission("l1-no-turning", epoch=epoch, system=ECCENTRIC | {"planet": planet})
    design = design_mission(flight)
    flown = math.degrees(build_plant(flight, design).model.start_anomaly)
    # The osculating perihelion of a near circle wanders about the mean one.
    assert flown == pytest.approx(
        true_anomaly_deg(planet, epoch), abs=0.1 if planet == "mars" else 0.7
    )
    assert design.facts["planet_true_anomaly_deg"] == flown


def test_the_flight_says_where_the_planet_starts():
    flight = load_mission(REPOSITORY / "tests/cases/missions/eccentric-epoch.toml")
    distance = np.linalg.norm(state("earth", flight.epoch)[0]) * 149.5978707
    said = re.search(r"([\d.]+) million km", simulate(flight).remarks[-1])[1]
    assert float(said) == pytest.approx(distance, abs=0.02)


def test_a_pole_sitter_starts_at_the_solstice_and_a_transfer_in_its_window():
    def start(example, **changes):
        design = design_mission(mission(example))  # which takes the planet's orbit as a circle
        world = build_plant(mission(example, system=ECCENTRIC, **changes), design)
        return math.degrees(world.model.start_anomaly), design.facts

    anomaly, _ = start("earth-pole-sitter", epoch=datetime(2030, 3, 1, tzinfo=UTC))
    solstice = datetime(2029, 12, 21, 14, tzinfo=UTC)
    assert anomaly == pytest.approx(true_anomaly_deg("earth", solstice), abs=0.7)
    anomaly, facts = start("earth-transfer")
    arrival = datetime.fromisoformat(facts["arrival"]).replace(hour=12, tzinfo=UTC)
    date = arrival - timedelta(days=facts["insertion_days"])
    assert anomaly == pytest.approx(true_anomaly_deg("earth", date), abs=1)


def test_the_truth_from_any_anomaly_matches_newtons_law_in_time():
    epoch = datetime(2027, 1, 1, tzinfo=UTC)
    flight = mission(
        "l1-parking", epoch=epoch, system=ECCENTRIC | {"planet": "mars"}, duration_days=90
    )
    world = build_plant(flight, design_mission(flight))
    world.model.lightness = 0
    system, first = flight.system, world.model.start_anomaly
    mu, e = system.mass_ratio, system.eccentricity

    def inertial(spacecraft):
        """The state, then the planet's line from the Sun and its rate."""
        f = first + spacecraft["time"] / system.time_unit
        size = (1 - e * e) / (1 + e * math.cos(f))
        growth, rate = e * math.sin(f) / (1 + e * math.cos(f)), math.sqrt(1 - e * e) / size**2
        sail = np.append(spacecraft["position"], spacecraft["velocity"]) / system.state_units
        parts = [
            part
            for r, v in (np.split(sail, 2), (np.array([1.0, 0, 0]), np.zeros(3)))
            for part in (r, rate * (v + growth * r + np.cross([0, 0, 1], r)))
        ]
        return size * Rotation.from_euler("z", f).apply(parts).ravel()

    def rates(_, y):
        offsets = ((1 - mu, y[:3] + mu * y[6:9]), (mu, y[:3] - (1 - mu) * y[6:9]))
        pull = -sum(mass * d / np.linalg.norm(d) ** 3 for mass, d in offsets)
        return np.concatenate([y[3:6], pull, y[9:], -y[6:9] / np.linalg.norm(y[6:9]) ** 3])

    start = inertial(world.true_states[0])
    world.advance(Command.zeros(1), flight.steps - 1)
    end = inertial(world.true_states[0])
    flown = solve_ivp(
        rates, (0, 1.5), start, "DOP853", rtol=1e-13, atol=1e-15, dense_output=True
    ).sol
    then = brentq(lambda t: np.cross(flown(t)[6:9], end[6:9])[2], 0, 1.5, xtol=1e-14)
    assert end == pytest.approx(flown(then), abs=1e-9)
