"""Our own plant: a truth kernel, made to speak the link's records."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from gnc.messages.attitude import Actuation
from gnc.messages.step import Command, State
from gnc.records import Array, Record
from ground.mission.common import Mission
from hil.truth import navigation
from hil.truth.rigid_body import RIGID_BODY
from hil.truth.spacecraft import SPACECRAFT

if TYPE_CHECKING:
    from hil.plant.body import RigidBody
    from hil.truth.attitude.coupling import Coupled

Advance = Callable[[Record, Array, Record, Record, float], bool]


class Simulator:
    """A truth kernel with its parameters, its bulk data and its state, as length-1 arrays."""

    def __init__(self, mission: Mission, kernel: Advance, models: Record, track: Array) -> None:
        self.kernel, self.models, self.track = kernel, models, track
        self.messages = mission.messages
        self.true_states = np.zeros(1, RIGID_BODY if mission.attitude else SPACECRAFT)
        self.spacecrafts = np.frombuffer(self.true_states, SPACECRAFT, 1)  # the part `kernel` flies
        self.body: RigidBody | None = None
        self.mission, self.step = mission, mission.step
        self.ready_until: float = math.inf  # the step before which `refresh` must be called
        self._states = State.zeros(1)
        truth = mission.truth
        seed = np.random.SeedSequence(truth.seed).generate_state(1, np.uint64)[0]
        models["navigation"] = truth.position_noise, truth.velocity_noise, seed, 0
        models["film"] = (
            *(truth.optics or mission.sail.optics),
            truth.reflectivity_loss,
            truth.loss_time,
        )

    def sense(self, step: int) -> bytes:
        """The state that the board is told, as `messages` lays it out."""
        navigation.sense(self.models, self.spacecrafts, self._states, step)
        if not (body := self.body):
            return self._states.tobytes()
        body.sense(body.bodies, self.true_states, self._states, body.readings, step)
        return self._states.tobytes() + body.readings.tobytes()

    def advance(self, commands: Record, step: int) -> bool:
        """Fly this step under a length-1 array of the command. False if the flight cannot go on."""
        if step >= self.ready_until:
            self.refresh(step)
        end, orbit = (step + 1) * self.step, (self.models, self.track, self.spacecrafts)
        if not (body := self.body):
            return self.kernel(*orbit, commands, end)
        sent = bytearray(commands.tobytes())
        parts = (
            np.frombuffer(sent, Command.dtype, 1),
            np.frombuffer(sent, Actuation.dtype, 1, Command.dtype.itemsize),
        )
        return body.kernel(*orbit, body.means, body.bodies, self.true_states, *parts, end)

    def refresh(self, step: int) -> None:
        """Do what the kernel cannot, for the steps from this one, and move `ready_until` on."""
        self.ready_until = math.inf

    def _place(self, position: Array, velocity: Array, normal: Array | None = None) -> None:
        """Start here, by default facing the Sun."""
        self.true_states["position"], self.true_states["velocity"] = position, velocity
        self.advance(Command.zeros(1), -1)  # no time passes, but the sunlight is filled in
        self.true_states["quaternion"] = facing(
            self.true_states["ray"][0] if normal is None else normal
        )

    def _add_body(self, mission: Mission, kernel: "Coupled") -> "RigidBody":
        """Once it is placed. From here on, the sail has to be turned."""
        from hil.plant.body import RigidBody  # so that no other flight pays to load it

        assert mission.attitude
        if mission.attitude.quaternion is not None:
            self.true_states["quaternion"] = mission.attitude.quaternion
        self.body = RigidBody(mission, kernel, self.models[0]["film"], self.true_states[0])
        return self.body


def facing(normal: Array) -> Array:
    """A quaternion that turns the body's +Z to this unit normal."""
    x, y, z = normal
    quaternion = np.array([1 + z, -y, x, 0.0] if z > 0 else [-y, 1 - z, 0.0, x])
    return quaternion / np.linalg.norm(quaternion)
