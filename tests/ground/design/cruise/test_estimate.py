"""The ground's fit of a cruising sail, against the truth model that made its states."""

import numpy as np
import pytest

from gnc.messages.step import Command, State
from gnc.physics.optics import PRESETS
from ground import design_mission
from ground.astro.equinoctial import canonical, in_si
from ground.astro.frames import facing
from ground.design.cruise.estimate import Estimate
from hil.plant.plant import build_plant
from tests.support.scenarios import case

NOISY = {"truth__position_noise_km": 100, "truth__velocity_noise_m_s": 0.1}


def fitted(spoil=lambda records: None, **changes):
    """After 120 days of a swinging attitude, in contacts of ten."""
    mission = case("short-cruise", **NOISY, **changes)
    design = design_mission(mission)
    world, commands = build_plant(mission, design), Command.zeros(1)
    heard = b""
    for step in range(120):
        normal = world.true_states["ray"][0] + np.array([0, 0.3, np.sin(step / 9)])
        commands["quaternion"] = facing(normal / np.linalg.norm(normal))
        world.advance(commands, step)
        heard += world.sense(step + 1)
    spoil(records := np.frombuffer(bytearray(heard), State.dtype))
    estimate = Estimate(mission, canonical(design.path.states(np.zeros(1))[0]))
    for contact in records.reshape(-1, 10):
        estimate.update(contact)
    error = np.linalg.norm(in_si(estimate.state)[:3] - world.true_states["position"])
    return estimate, mission.sail.lightness, error / 1e3


@pytest.mark.parametrize("faulty", [False, True])
def test_it_finds_another_film_on_a_smaller_sail(faulty):
    def faults(records):
        if faulty:
            records["position"][13:16] *= 1.05
            records["position"][31] += 3e7
            records["velocity"][40:55, 1] = np.nan
            records["time"][70], records["position"][70] = records[69][["time", "position"]]

    changes = {"truth__lightness_factor": 0.9, "truth__optics": "jpl-square"}
    estimate, lightness, error_km = fitted(faults, injection__position_km=[1e5, 0, 0], **changes)
    wanted = 0.9 * np.array(PRESETS["jpl-square"].coefficients)
    assert estimate.film(0) / lightness == pytest.approx(wanted, abs=3e-3)
    assert error_km < 100 and not estimate.wear.any()


def test_it_foretells_steady_wear():
    estimate, lightness, _ = fitted(truth__reflectivity_loss=0.1, truth__loss_years=1)
    film = PRESETS["nea-scout"]
    worn = film._replace(reflectivity=0.9 * film.reflectivity).coefficients
    assert estimate.film(365 - 120) / lightness == pytest.approx(worn, abs=5e-3)
