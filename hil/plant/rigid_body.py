"""What either dynamics adds for a sail that has to be turned."""

from typing import Any

import numpy as np

from gnc.jit import kernel
from gnc.records import Record, Records, Struct
from ground.mission.attitude import Attitude
from ground.mission.common import Mission
from hil.truth.algebra import triple
from hil.truth.attitude.actuators import note_fill
from hil.truth.attitude.body import Body
from hil.truth.attitude.coupling import RigidBlock
from hil.truth.attitude.dynamics import note_rate
from hil.truth.attitude.torques.registry import TORQUES
from hil.truth.block import block_layout
from hil.truth.rotations import applied
from hil.truth.spacecraft import RigidBody


def rigid_block(mission: Mission, attitude: Attitude, model: Struct) -> Record:
    """Of length 1, with the body's parameters, and its rotation but for its quaternion."""
    blocks = np.zeros(1, block_layout(RigidBlock, model.dtype))
    block: RigidBlock[Any] = blocks[0]
    block.body.step, block.body.film = mission.step, model["film"]
    _describe(block.body, attitude, mission.true_area_factor)
    for torque in TORQUES:
        torque.configure(block.torques[torque.name], mission)
    _spin_up(block.true, attitude)
    return blocks


def _describe(body: Body, attitude: Attitude, area_factor: float) -> None:
    body.mass_to_area = attitude.mass / (attitude.area * area_factor)
    body.inertia[:] = attitude.inertia
    body.inverse_inertia[:] = np.linalg.inv(attitude.inertia)
    body.least_inertia = np.linalg.eigvalsh(attitude.inertia)[0]
    body.spin_momentum = attitude.blades.spin_momentum if attitude.blades else 0.0
    wheels = attitude.wheels
    body.wheels.count = len(wheels.axes)
    body.wheels.axes[: len(wheels.axes)] = wheels.axes
    body.wheels.max_momenta[: len(wheels.axes)] = wheels.momentum_limits
    body.wheels.max_torques[: len(wheels.axes)] = wheels.torque_limits
    body.wheels.calm_momentum = wheels.least_momentum
    body.max_dipole[:] = attitude.max_dipole
    body["translator"] = attitude.translator or (0.0, 0.0, 0.0)
    body.has_panels = bool(attitude.panels and attitude.panels.panels)
    areas, normals, centres = attitude.facets
    body.facet_count = len(areas)
    body.facets[: len(areas)] = list(zip(area_factor * areas, normals, centres, strict=True))


def _spin_up(true: RigidBody, attitude: Attitude) -> None:
    wheels = attitude.wheels
    true.rate[:], true.peak_rate = attitude.rate, float(np.linalg.norm(attitude.rate))
    true.wheel_momenta[: len(wheels.axes)] = wheels.momenta
    true.peak_wheel_fill = np.abs(wheels.momenta / wheels.momentum_limits).max(initial=0.0)
    true.is_detumbling = bool(attitude.rate.any() or wheels.momenta.any())


@kernel
def add_rotation(blocks: Records[RigidBlock[Any]], befores: Records[RigidBody]) -> None:
    """Add to the totals a step that something else has flown, from `befores` to the true state."""
    body, true, before = blocks[0].body, blocks[0].true, befores[0]
    for axis in range(2):
        true.translator_path += abs(true.translator[axis] - before.translator[axis])
    fill = note_fill(body, true, true.time - before.time)
    note_rate(body, true, applied(body.inertia, triple(true.rate)), fill)
