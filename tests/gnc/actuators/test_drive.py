"""Heliogyro blades and reflectivity control panels give the commanded mean force."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gnc.actuators.drive import drive_actuators
from gnc.core import FlightCore
from ground.designing import design_mission
from hil.plant.plant import build_plant
from hil.truth.actuators import actuated_force
from hil.truth.sunlight import radiation_force
from tests.support.scenarios import mission


@pytest.mark.parametrize("cone_deg", [0, 15, 30, 50, 70])
def test_blades_and_panels_give_the_wanted_mean_force(cone_deg):
    flight = mission("l1-no-turning", actuators={"level": "hardware"})
    design, rng = design_mission(flight), np.random.default_rng(cone_deg)
    core, model = FlightCore(design.table).block[0], build_plant(flight, design).model
    for lightness, reflectivity in [
        (0.9, -0.05),
        (1.1, 0.05),
        *rng.uniform((0.9, -0.05), (1.1, 0.05), (6, 2)),
    ]:
        turn = Rotation.random(rng=rng)
        side = rng.choice([-1, 1])
        ray = tuple(
            turn.apply(
                Rotation.from_euler("yz", [cone_deg, rng.uniform(0, 360)], degrees=True).apply(
                    [0, 0, side]
                )
            )
        )
        command, forces = core["command"], []
        command["quaternion"] = turn.as_quat(scalar_first=True)
        for _ in range(40):
            command["lightness"], command["reflectivity"] = lightness, reflectivity
            drive_actuators(core["vehicle"], core["executive"]["drive"], ray, command)
            forces.append(
                actuated_force(
                    model.actuators,
                    model.film,
                    model.film.reflectivity,
                    command["quaternion"],
                    command,
                    ray,
                )
            )
        wanted = lightness * np.array(
            radiation_force(model["film"], 0.91 + reflectivity, ray, tuple(turn.apply([0, 0, 1])))
        )
        assert np.linalg.norm(np.mean(forces, axis=0) - wanted) < 0.01 * np.linalg.norm(wanted)
