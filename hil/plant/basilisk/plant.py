"""A Basilisk spacecraft with the parts that a mission asks for, behind a user's `advance`."""

import math
from typing import Any

import Basilisk
import numpy as np
from Basilisk.simulation import spacecraft

from gnc.records import Array, Record
from ground.mission.common import Mission
from hil.plant.basilisk import SIMULATES
from hil.plant.basilisk.air import Air
from hil.plant.basilisk.body import Rods, Wheels
from hil.plant.basilisk.part import Leg, Message, Part, mass_of
from hil.plant.basilisk.planet_light import PlanetLight
from hil.plant.basilisk.sky import Sky
from hil.plant.basilisk.sunlight import Sunlight
from hil.plant.simulator import landing_radius
from hil.regime_parts import regime_part
from hil.truth.forces.force import Scene

_ANGLE = 0.0125  # rad of a circular orbit at this radius, in a step at most
_UNTURNABLE = 1e30  # kg m², of a sail that is simply given its attitude


class BasiliskPlant:
    """It starts from the first state that it is given. `parts` and `craft` are Basilisk's."""

    simulates = SIMULATES

    def __init__(self, mission: Mission, least_steps: int = 1) -> None:
        """Basilisk takes at least `least_steps` in each of the mission's."""
        self._mission, self._least_frequency = mission, least_steps / mission.step
        self._scene: Scene = regime_part(mission, "plant").scene_of(mission)
        surroundings, attitude = mission.surroundings, mission.attitude
        self._floor = landing_radius(surroundings)
        self._time: float | None = None
        self.craft = craft = spacecraft.Spacecraft()
        craft.hub.mHub, craft.hub.IHubPntBc_B = mass_of(mission), (_UNTURNABLE * np.eye(3)).tolist()
        self._ahead = ahead = Message("SCStates")  # where the sail will be in the middle of a step

        atmosphere = surroundings.atmosphere
        dipoles = attitude and (attitude.max_dipole.any() or attitude.residual_dipole.any())
        has_rods = bool(dipoles) and mission.has_magnetic_field
        self.sky = sky = Sky(self._scene, craft, needs_ground=has_rods or bool(atmosphere))
        self.sunlight = Sunlight(mission, self._scene, craft, sky, ahead)
        glow = PlanetLight(mission, self._scene, craft, sky) if surroundings.radiates else None
        self.air = Air(mission, atmosphere, craft, sky, ahead) if atmosphere else None
        self.wheels = Wheels(attitude, craft) if attitude else None
        self.rods = Rods(mission, attitude, craft, sky, ahead) if attitude and has_rods else None
        parts = sky, self.sunlight, glow, self.air, self.wheels, self.rods
        self.parts: list[Part] = [part for part in parts if part]
        self.notes = [
            f"Basilisk {Basilisk.__version__} is given the places and axes of the bodies.",
            *(note for part in self.parts for note in part.notes),
        ]

    def place(self, state: Record) -> None:
        """Give the spacecraft its start, which counts once Basilisk's modules are reset."""
        hub, self._time = self.craft.hub, float(state["time"])
        hub.r_CN_NInit, hub.v_CN_NInit = state["position"].tolist(), state["velocity"].tolist()
        hub.sigma_BNInit = _rodrigues(state["quaternion"])
        self.sky.prepare(self._leg(state, 0.0))

    def _start(self, state: Record) -> None:
        self.place(state)
        for model in (*(model for part in self.parts for model in part.models), self.craft):
            model.SelfInit()
            model.Reset(round(1e9 * state["time"]))
        self._attitude = self.craft.dynManager.getStateObject(self.craft.hub.nameOfHubSigma)
        self._motion = self.craft.scStateOutMsg.addSubscriber()

    def advance(self, state: Record, command: Record, time: float) -> None:
        """It stops short where the sail comes down."""
        if self._time is None:
            self._start(state)
        if state["time"] != self._time:
            raise ValueError("it has flown already, and each flight needs a new one")
        for part in self.parts:
            part.hold(command)
        if not self.wheels:
            state["quaternion"] = command["quaternion"]
            self._attitude.setState(_rodrigues(command["quaternion"]))
        now = float(state["time"])
        while now < time and math.hypot(*state["position"]) > self._floor:
            steps = math.ceil((time - now) * self._frequency(state) - 1e-6)
            later = time if steps <= 1 else now + (time - now) / steps
            self.prepare(self._leg(state, later - now))
            self.craft.UpdateState(round(1e9 * later))
            self._time = state["time"] = now = later
            self._read(state)

    def prepare(self, leg: Leg) -> None:
        self._ahead.write(r_BN_N=leg.position, v_BN_N=leg.velocity)
        for part in self.parts:
            part.prepare(leg)

    def _frequency(self, state: Record) -> float:
        """The least number of steps in a second."""
        position, velocity = state["position"].tolist(), state["velocity"].tolist()
        r, speed = math.hypot(*position), math.hypot(*velocity)
        return max(
            self._least_frequency,
            max(math.sqrt(self._scene.centre.mu / r), speed) / r / _ANGLE,
            self.sky.frequency(position, velocity),
            self.air.frequency(speed) if self.air else 0.0,
            self.wheels.frequency() if self.wheels else 0.0,
        )

    def _leg(self, state: Record, span: float) -> Leg:
        position, velocity = state["position"], state["velocity"]
        gained = -0.5 * span * self._scene.centre.mu / math.hypot(*position) ** 3 * position
        middle = position + span / 2 * (velocity + gained / 2), velocity + gained
        return Leg(span, float(state["time"]) + span / 2, *middle, _axes(state["quaternion"]))

    def _read(self, state: Record) -> None:
        motion: Any = self._motion()
        state["position"], state["velocity"] = motion.r_CN_N, motion.v_CN_N
        if self.wheels:
            x, y, z = motion.sigma_BN
            size = x * x + y * y + z * z
            quaternion = np.array([1 - size, 2 * x, 2 * y, 2 * z]) / (1 + size)
            # Its parameters jump to their shadow set, and a true quaternion must not jump.
            state["quaternion"] = math.copysign(1, quaternion @ state["quaternion"]) * quaternion
            self.wheels.read(np.array(motion.omega_BN_B), state)


def _rodrigues(quaternion: Array) -> list[list[float]]:
    """The modified Rodrigues parameters, as a column."""
    w, *vector = quaternion.tolist()
    return [[part / (w + math.copysign(1, w))] for part in vector]


def _axes(quaternion: Array) -> Array:
    w, x, y, z = quaternion.tolist()
    return np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
            [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
            [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
        ]
    )
