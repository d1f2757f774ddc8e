"""Our own plant: the truth in either dynamics, made to speak the link's records."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeAlias

import numpy as np

from gnc.jit.addresses import address_of
from gnc.messages.attitude import Actuation, Sensors
from gnc.messages.avionics import Readings, Status
from gnc.messages.step import Command, State
from gnc.records import Array, Record, Records, Struct
from ground.astro.third_bodies import centre_offset
from ground.design.pointing.nearest import first_attitude
from ground.mission.common import Mission
from ground.mission.surroundings import Surroundings
from hil.truth.block import Advance, Block, Truth, block_layout, compile_sense
from hil.truth.sensors.registry import sensors_of
from hil.truth.spacecraft import RigidBody, Spacecraft, TrueAvionics

if TYPE_CHECKING:
    from hil.plant.own_truth import OwnTruth

# It fills one of the plant's tables from a step on, which no kernel could do. It returns the step
# before which it must do so again.
Renewal: TypeAlias = Callable[["Simulator", int], int]
Scale: TypeAlias = tuple[Record, str]  # the field to which a force is proportional


_CARRIED = (
    "position", "velocity", "quaternion", "rate", "wheel_momenta", "translator", "gyro_bias",
    "failed_wheels", "is_detumbling", "charge", "least_charge",
)  # fmt: skip


class Dynamics(NamedTuple):
    model: Struct  # its parameters, with the hook of the user's forces as `own`
    advance: Advance
    coupled: Callable[[], Advance]  # gives that of a rigid body, so that no other flight loads it
    scales: Callable[[Any], tuple[Scale, Scale | None]]  # in a model: of the sail, and of any J2
    renewals: tuple[Renewal, ...] = ()
    track: Array = np.zeros((0, 0))


class Start(NamedTuple):
    position: Array
    velocity: Array
    normal: Array | None = None  # None to face the Sun


class AllReadings(Sensors, Readings):
    """The truth's kernels take every block, so that they are compiled once for all missions."""


class AllActuation(Actuation, Status):
    pass


class _Message(NamedTuple):
    base: Record  # these two are of length 1
    added: Record
    parts: list[Array]  # the bytes of each that the mission's link carries, in order


class CompiledPlant(NamedTuple):
    """What a compiled loop needs. `hil.truth.block` has the signatures of the two addresses."""

    sense: int
    advance: int
    truths: Records[Truth]
    track: Array
    spacecrafts: Records[Spacecraft]
    readings: Records[AllReadings]
    actuations: Records[AllActuation]
    step: float


class Simulator:
    """`block` holds all of the truth but its `track`. `model` and `true_states` are views of it."""

    def __init__(self, mission: Mission, dynamics: Dynamics, start: Start) -> None:
        self.mission, self.step, self.messages = mission, mission.step, mission.messages
        self.track, is_rigid = dynamics.track, mission.attitude is not None
        orbit_layout = block_layout(Block, dynamics.model.dtype)
        if mission.attitude:
            from hil.plant.rigid_body import rigid_block

            self.block = rigid_block(mission, mission.attitude, dynamics.model)
            self.kernel = dynamics.coupled()
        else:
            self.block, self.kernel = np.zeros(1, orbit_layout), dynamics.advance
        self.block["model"], self.block["is_rigid"] = dynamics.model, is_rigid
        self.model: Record = self.block[0]["model"]
        self.orbit_block = self._view(orbit_layout)
        self.true_states = self._view(RigidBody.dtype if is_rigid else Spacecraft.dtype)
        self.spacecrafts: Records[Spacecraft] = self._view(Spacecraft.dtype)
        self._truths: Records[Truth] = self._view(Truth.dtype)

        truth = self._truths[0]
        for sensor in (sensors := sensors_of(mission)):
            sensor.configure(truth.sensors[sensor.name], truth.true, mission)
        self._sense = compile_sense(sensors)
        blocks = self.messages.blocks
        self.told = _message(State, AllReadings, [block.state for block in blocks])
        self.heard = _message(Command, AllActuation, [block.command for block in blocks])
        self._state, self._command = self.told[:2], self.heard[:2]
        self.avionics = TrueAvionics.over(self.block, 1, RigidBody.dtype.itemsize)
        self.recorded_parts = [self.true_states, *[self.avionics] * mission.has_avionics]

        self._due = dict.fromkeys(dynamics.renewals, 0)
        self.ready_until: float = 0  # the step before which `refresh` must be called
        self._advance_orbit, self._scales = dynamics.advance, dynamics.scales
        self._start_at(start)
        self.own = self._with_own_parts()

    def sense(self, step: int) -> bytes:
        """The state that the board is told, as `messages` lays it out."""
        try:
            self._sense(self._truths, *self._state, step)
        except Exception as error:
            self.raise_for(error)
        return b"".join([part.data for part in self.told.parts])

    def peek(self, step: int) -> bytes:
        """What `sense` would give. No sensor is changed by it."""
        blocks = self.block, *([self.own.block] if self.own else [])
        before = [block.copy() for block in blocks]
        state = self.sense(step)
        for block, kept in zip(blocks, before, strict=True):
            block[:] = kept
        return state

    def carry_on(self, last: "Simulator", steps: int) -> None:
        """Start from the true state in which the phase before ended, after this many steps.

        It is moved to this one's centre. The peaks and totals that a judge reads start again. The
        sensors keep their biases, and draw other noise.
        """
        assert self.mission.joins
        if self.own and last.own:
            self.own.carry_on(last.own)
        last.sense(steps)  # which brings the battery up to date
        true, old = self._truths[0].true, last._truths[0].true
        centres = last.mission.surroundings.body, self.mission.surroundings.body
        offset = centre_offset(*centres, np.array([self.mission.day]))[0]
        for name in _CARRIED:
            true[name] = old[name]
        true.position += offset[:3]
        true.velocity += offset[3:]
        _draw_other_seeds(self._truths["sensors"], self.mission.joins.index)
        self.look_around()

    def recorded(self) -> bytes:
        true = b"".join([part.tobytes() for part in self.recorded_parts])
        return true + self.own.telemetry() if self.own else true

    def advance(self, commands: Records[Command], step: int) -> bool:
        """Fly this step under a length-1 array of the command. False if the flight cannot go on."""
        if step >= self.ready_until:
            self.refresh(step)
        heard = commands.tobytes()
        for part in self.heard.parts:
            size = min(len(part), len(heard))
            part.data[:size], heard = heard[:size], heard[size:]
        try:
            return self.kernel(self.block, self.track, *self._command, (step + 1) * self.step)
        except Exception as error:
            self.raise_for(error)

    def raise_for(self, error: Exception) -> NoReturn:
        """One that came out of the truth. A part of the user's is named as its cause."""
        if self.own:
            self.own.raise_if_at_fault(error)
        raise error

    def refresh(self, step: int) -> None:
        """Renew the tables that are due at this step, and move `ready_until` on."""
        for renew, due in self._due.items():
            if step >= due:
                self._due[renew] = renew(self, step)
        self.ready_until = min(self._due.values(), default=math.inf)

    def look_around(self) -> bool:
        """Fill in the sunlight and any magnetic field where the sail is. False if it ends there."""
        no_step = self.track, *self._command, self.spacecrafts[0].time
        self._command[0]["quaternion"] = 0.0  # so that it does not slew
        can_go_on = self._advance_orbit(self.orbit_block, *no_step)
        if self.mission.attitude:
            self.kernel(self.block, *no_step)
        return can_go_on

    def coast(self, step: int) -> tuple[Array, Array]:
        """The velocity after this step with no force on the sail, and J2's part. Nothing moves.

        They are NaN if that would hit something.
        """
        if step >= self.ready_until:
            self.refresh(step)
        sail, oblateness = self._scales(self.model)
        velocity = self._velocity_without(step, sail)
        if oblateness is None or not oblateness[0][oblateness[1]]:
            return velocity, np.zeros(3)
        return velocity, velocity - self._velocity_without(step, sail, oblateness)

    def _velocity_without(self, step: int, *scales: Scale) -> Array:
        before, values = self.true_states.copy(), [record[name] for record, name in scales]
        for record, name in scales:
            record[name] = 0.0
        try:
            end = (step + 1) * self.step
            self._advance_orbit(self.orbit_block, self.track, *self._command, end)
            true = self.spacecrafts[0]
            return true.velocity * (1.0 if true.time == end else math.nan)
        except Exception as error:
            self.raise_for(error)
        finally:
            self.true_states[:] = before
            for (record, name), value in zip(scales, values, strict=True):
                record[name] = value

    def compiled(self) -> CompiledPlant:
        """It is good until `ready_until`."""
        sense = address_of(self._sense, self._truths, *self._state, 0)
        advance = address_of(self.kernel, self.block, self.track, *self._command, 0.0)
        records = self._truths, self.track, self.spacecrafts, self.told.added, self.heard.added
        return CompiledPlant(sense, advance, *records, self.step)

    def _with_own_parts(self) -> "OwnTruth | None":
        if not self.mission.truth_parts:
            return None
        from hil.plant.own_truth import OwnTruth

        hooks = {"force": self.model.own, "sensor": self._truths[0].sensors["own"]}
        if self.mission.attitude:
            hooks["torque"] = self.block[0].body.own
        return OwnTruth(self.mission, self._truths["true"], hooks)

    def _view(self, layout: np.dtype) -> Any:
        return self.block.view(np.uint8)[: layout.itemsize].view(layout)

    def _start_at(self, start: Start) -> None:
        """Advancing by no time fills in the sunlight, and then a rigid body's magnetic field."""
        advance_orbit = self._advance_orbit
        true, attitude = self.spacecrafts[0], self.mission.attitude
        true.position[:], true.velocity[:] = start.position, start.velocity
        self.refresh(0)
        no_step = self.track, *self._command, 0.0
        advance_orbit(self.orbit_block, *no_step)
        state = np.append(start.position, start.velocity)
        normal = true.ray if start.normal is None else start.normal
        true.quaternion[:] = first_attitude(self.mission, state, true.ray, normal)
        if attitude:
            self.block["orbit_address"] = address_of(advance_orbit, self.orbit_block, *no_step)
            self.kernel(self.block, *no_step)


def _message(base: type[Struct], added: type[Struct], blocks: list[Any]) -> _Message:
    first, rest = base.zeros(1), added.zeros(1)
    parts = [first.view(np.uint8)]
    for block in filter(None, blocks):
        start = added.dtype.fields[next(iter(block.fields))][1]
        parts.append(rest.view(np.uint8)[start : start + block.dtype.itemsize])
    return _Message(first, rest, parts)


def _draw_other_seeds(records: Array, phase: int) -> None:
    """Noise depends on a seed and the step, and each phase counts its steps from zero."""
    for name in records.dtype.names or ():
        if name.endswith("seed"):
            entropy = int(records[name][0]), phase
            records[name] = np.random.SeedSequence(entropy).generate_state(1, np.uint64)
        else:
            _draw_other_seeds(records[name], phase)


def landing_radius(surroundings: Surroundings) -> float:
    """From the nearest body's centre: where the sail hits it, or re-enters."""
    return max(surroundings.lowest_radius, surroundings.body.radius)
