"""The elliptic three-body truth model, against Newton's law in an inertial frame."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from gnc.messages.step import Command
from ground.designing import design_mission
from hil.plant.plant import build_plant
from tests.support.scenarios import mission


def test_the_elliptic_truth_matches_newtons_law_in_an_inertial_frame():
    flight = mission("l1-parking", system={"eccentricity": 0.1}, duration_days=60)
    world = build_plant(flight, design_mission(flight))
    commands = Command.zeros(1)
    world.model.lightness = 0
    units = flight.system.state_units
    mu = flight.system.mass_ratio
    e = 0.1

    def inertial(spacecraft):
        f = spacecraft["time"] / flight.system.time_unit
        r, v = spacecraft["position"] / units[:3], spacecraft["velocity"] / units[3:]
        size = (1 - e * e) / (1 + e * math.cos(f))
        turn = Rotation.from_euler("z", f)
        growth = e * math.sin(f) / (1 + e * math.cos(f))
        rate = math.sqrt(1 - e * e) / size**2
        return np.append(
            size * turn.apply(r), size * rate * turn.apply(v + growth * r + np.cross([0, 0, 1], r))
        )

    def rates(f, y):
        size = (1 - e * e) / (1 + e * math.cos(f))
        line = size * np.array([math.cos(f), math.sin(f), 0])
        offsets = ((1 - mu, y[:3] + mu * line), (mu, y[:3] - (1 - mu) * line))
        pull = -sum(mass * d / np.linalg.norm(d) ** 3 for mass, d in offsets)
        return np.append(y[3:], pull) * size**2 / math.sqrt(1 - e * e)

    start = inertial(world.true_states[0])
    world.advance(commands, flight.steps - 1)
    end = solve_ivp(
        rates,
        (0, flight.duration / flight.system.time_unit),
        start,
        "DOP853",
        rtol=1e-13,
        atol=1e-15,
    ).y[:, -1]
    assert inertial(world.true_states[0]) == pytest.approx(end, abs=1e-9)
