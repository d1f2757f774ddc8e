"""Two short flights of the flight core on the ground's model.

In the first the sail turns as guidance plans, at the rate that empty wheels allow. The second is a
rehearsal of the attitude loop, since its slews and its unloading both depend on the momentum held.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.attitude.records import Loop, LoopSettings
from gnc.attitude.rotations import rotation_vector, row
from gnc.attitude.rotations import times as product
from gnc.attitude.wheels import FULL, momentum_limit
from gnc.avionics import ACTUATORS
from gnc.core import FlightCore
from gnc.jit import kernel
from gnc.messages.step import Command, State
from gnc.navigation.records import has_filter
from gnc.physics.quaternions import load_quaternion
from gnc.physics.sun import sun_position
from gnc.physics.vectors import add, combine, load, norm, store, subtract, unit
from gnc.records import Array, Records, Struct, array, scalar
from gnc.table import FlightTable
from gnc.vehicle import Vehicle
from ground.astro.magnetic import magnetic_field
from ground.design.attitude import model
from ground.design.attitude.loop import attitude_record
from ground.design.attitude.model import Body, Loads, World
from ground.design.pointing.nearest import first_attitude
from ground.design.stepping import with_step
from ground.mission.common import Fault, Mission
from ground.progress import check_time, report
from ground.sampling import interpolate_rows

NARROW = 0.9  # of the wheels, above which small differences in a flight decide

_PLAN_STEPS, _FEWEST_PLAN_STEPS, _STEPS_AN_ORBIT = 6000, 500, 200
_LONGEST_PLAN_STEP = 300.0  # s, far from any planet
_STEPS_A_REPORT = 1000
_DENSITY_STEPS = 8  # between two calls of the atmosphere's model

# The sections that turn the sail, and need no reading that the ground's model lacks.
_STEERING = (ACTUATORS, "faces", "commands", "pointing")

_REHEARSAL_STEPS, _MOST_STEPS = 20_000, 100_000
_SAMPLE_STEPS = 2500
_BANDWIDTH_PHASE, _MOTION_PHASE = 0.75, 0.2  # rad in a step, to which a rehearsal may lengthen it


class Sample(Struct):
    time: float
    fill: float = scalar("The fullest working wheel's share of its limit")
    error: float = scalar("From the last command's attitude", "rad")
    rate: float
    failed: int = scalar("A bit for each wheel")
    momentum: Array = array(3, "Of the body and the wheels together")
    detumbling: bool
    state: State
    wanted: Array = array(3, "The last command's normal")


@dataclass(frozen=True)
class Plan:
    """A row for each time."""

    times: Array
    attitudes: Rotation
    loads: Records[Loads]
    fields: Array  # in the mission's frame
    densities: Array
    is_whole: bool  # whether it reaches the mission's end, or the ground


class Trials:
    def __init__(self, mission: Mission, table: FlightTable, state: Array, normal: Array) -> None:
        assert mission.attitude and table.attitude is not None
        self._bandwidth = float(table.attitude["bandwidth"])
        self._mission, self._attitude = mission, mission.attitude
        self._table, self._state, self._normal = table, state, normal
        self._worlds = model.world_of(mission)
        self._facets = np.column_stack(mission.attitude.facets)

    def plan(self) -> Plan:
        mission, near = self._mission, self._mission.surroundings
        longest, floor = _LONGEST_PLAN_STEP, near.lowest_radius
        msis = mission.density_model() if near.atmosphere else None
        if near.period:
            longest = near.period * max(1 - near.eccentricity, 0.1) / _STEPS_AN_ORBIT
        step = max(mission.step, min(longest, mission.duration / _FEWEST_PLAN_STEPS))
        core = self._core(with_step(self._table.vehicle, step, mission.slew_limit), None)
        vehicles, commands, now = _parts(core)
        needed = round(mission.duration / step)
        states, is_whole = State.zeros(min(needed, _PLAN_STEPS) + 1), needed <= _PLAN_STEPS
        rows, now_bytes = states.view(np.uint8).reshape(len(states), -1), now.view(np.uint8)
        for number in range(len(states)):
            _note("Planning the attitudes", number, len(states))
            if msis and number % _DENSITY_STEPS == 0:
                now["density"] = msis.density(now["time"], now["position"])
            rows[number] = now_bytes
            core.step()
            if not model.advance_orbit(self._worlds, vehicles, commands, now) > floor and number:
                states, is_whole = states[: number + 1], True
                break
        times = states["time"].copy()
        if msis:
            states["density"] = msis.density(times, states["position"])
        attitudes = Rotation.from_quat(np.roll(states["quaternion"], -1, 1)) * self._offsets(times)
        states["quaternion"] = np.roll(attitudes.as_quat(), 1, 1)
        fields, loads = self._fields(states), Loads.zeros(len(states))
        settings: Any = np.array([self._table.attitude])
        _survey(self._worlds, self._facets, settings, vehicles, states, fields, loads)
        return Plan(times, attitudes, loads, fields, states["density"], is_whole)

    def rehearse(self, plan: Plan, may_build_up: bool, faults: Sequence[Fault] = ()) -> Array:
        """Rows of `Sample`, with exact sensors, along as much of the plan as the steps allow.

        More steps are allowed where momentum `may_build_up` for want of unloading.
        """
        mission, span = self._mission, float(plan.times[-1])
        step = self._step(plan, span / _REHEARSAL_STEPS)
        steps = min(round(span / step), _MOST_STEPS if may_build_up else _REHEARSAL_STEPS)
        rows = self._fly(plan, step, steps, faults)
        is_narrow = rows["fill"].max() >= NARROW and self._attitude.wheels.span_three_axes
        if step == mission.step or not is_narrow:
            return rows
        # Near the limit the step can decide, so the flight's own is tried, until a wheel fills.
        needed = round(steps * step / mission.step)
        exact = self._fly(plan, mission.step, min(needed, _MOST_STEPS), faults)
        return exact if len(exact) > needed or exact["fill"][-1] >= FULL else rows

    def sample(self, plan: Plan, span: float, faults: Sequence[Fault]) -> Array:
        """A shorter rehearsal, of the first `span` seconds at most."""
        span = min(span, float(plan.times[-1]))
        step = self._step(plan, span / _SAMPLE_STEPS)
        return self._fly(plan, step, min(round(span / step), 2 * _SAMPLE_STEPS), faults)

    def follow(self, plan: Plan, steps: int, faults: Sequence[Fault]) -> Array:
        """A rehearsal at the flight's own step, which goes on even if a wheel fills."""
        steps = min(steps, round(plan.times[-1] / self._mission.step))
        return self._fly(plan, self._mission.step, steps, faults, math.inf)

    def _step(self, plan: Plan, wanted: float) -> float:
        motion = max(float(np.linalg.norm(self._attitude.rate)), self._attitude.nutation_rate)
        longest = min(_BANDWIDTH_PHASE / self._bandwidth, _MOTION_PHASE / motion, plan.times[1])
        return max(self._mission.step, min(wanted, float(longest)))

    def _fly(
        self, plan: Plan, step: float, steps: int, faults: Sequence[Fault], full: float = FULL
    ) -> Array:
        """It stops if a wheel is that full, other than in a tumble."""
        mission, attitude, bandwidth = self._mission, self._attitude, self._bandwidth
        slower = attitude.bandwidth and min(bandwidth, max(0.25, bandwidth * mission.step) / step)
        sensors = attitude.sensors
        if self._table.attitude is not None and self._table.attitude["calibration_steps"]:
            sensors = sensors._replace(gyro_bias=0.0, gyro_walk=0.0)  # the trial's gyro is exact
        loop = replace(attitude, bandwidth=slower, sensors=sensors)
        trial = replace(mission, step=step, attitude=loop)
        vehicle = with_step(self._table.vehicle, step, mission.sail.max_slew)
        core = self._core(vehicle, attitude_record(trial, vehicle))
        assert core.attitude
        rows = Sample.zeros(steps + 1)
        times = step * np.arange(len(rows))
        outside = interpolate_rows(times, plan.times, np.c_[plan.fields, plan.densities])
        for fault in faults:
            since = times / mission.step - (fault.first_step or 0)
            rows["failed"][(since >= 0) & (since <= fault.steps)] |= 1 << fault.wheel
        bodies = Body.zeros(1)
        bodies["rate"] = attitude.rate
        bodies["wheel_momenta"][0, : len(attitude.wheels.axes)] = attitude.wheels.momenta
        shared = self._worlds, self._facets, core.attitude.block, *_parts(core), bodies, outside
        for number in range(len(rows)):
            _note("Rehearsing the attitude loop", number, len(rows))
            if _next_state(*shared, rows, number) >= full:
                return rows[: number + 1]
            core.step()
        return rows

    def _core(self, vehicle: Vehicle, loop: LoopSettings | None) -> FlightCore:
        return trial_core(self._mission, self._table, vehicle, loop, self._state, self._normal)

    def _offsets(self, times: Array) -> Rotation:
        """The scenario's slews, at the rate allowed."""
        offsets = np.zeros((len(times), 3))
        for slew in self._attitude.slews:
            start = interpolate_rows(slew.time, times, offsets)
            way, later = slew.offset - start, times >= slew.time
            takes = max(float(np.linalg.norm(way)) / self._mission.slew_limit, 1e-9)
            offsets[later] = start + np.outer(((times[later] - slew.time) / takes).clip(0, 1), way)
        return Rotation.from_rotvec(offsets)

    def _fields(self, states: Array) -> Array:
        if not self._mission.has_magnetic_field:
            return np.zeros((len(states), 3))
        return np.ascontiguousarray(
            magnetic_field(self._mission.epoch, states["time"], states["position"])
        )


def trial_core(
    mission: Mission,
    table: FlightTable,
    vehicle: Vehicle,
    loop: LoopSettings | None,
    state: Array,
    normal: Array,
) -> FlightCore:
    """At the start. States are exact, so there is no orbit filter; MPC is flown as its LQR."""
    settings = table.settings.copy()
    if has_filter(settings):
        settings["filter"]["enabled"] = 0
    law = "lqr" if table.law == "mpc" else table.law
    sections = {name: x.copy() for name, x in table.sections.items() if name in _STEERING}
    if loop is None:
        sections.pop(ACTUATORS, None)
        if "pointing" in sections:
            sections["pointing"]["acceleration"] = 0.0
    table = replace(table, law=law, vehicle=vehicle, settings=settings, sections=sections)
    core = FlightCore(replace(table, attitude=loop))
    ray = unit(subtract(load(state), sun_position(vehicle.sun, 0.0)))
    normal = normal / np.linalg.norm(normal)
    core.state["quaternion"] = first_attitude(mission, state, np.array(ray), normal)
    core.state["position"], core.state["velocity"] = state.reshape(2, 3)
    return core


def _parts(core: FlightCore) -> tuple[Records[Vehicle], Records[Command], Records[State]]:
    return core.block["vehicle"], core.block["command"], core.states


def _note(stage: str, number: int, steps: int) -> None:
    if number % _STEPS_A_REPORT == 0:
        report(stage, number, steps)
        check_time()


@kernel
def _survey(
    worlds: Records[World],
    facets: Array,
    settings: Records[LoopSettings],
    vehicles: Records[Vehicle],
    states: Records[State],
    fields: Array,
    loads: Records[Loads],
) -> None:
    for i in range(len(states)):
        field = row(fields, i)
        model.find_loads(
            worlds[0], facets, settings[0], vehicles[0], states[i], field, 1.0, 0.0, loads[i]
        )


@kernel
def _next_state(
    worlds: Records[World],
    facets: Array,
    loops: Records[Loop],
    vehicles: Records[Vehicle],
    commands: Records[Command],
    states: Records[State],
    bodies: Records[Body],
    outside: Array,
    rows: Records[Sample],
    number: int,
) -> float:
    """Fly the last command, if any, then read the sensors. `outside` has the field and density.

    Returns the fullest wheel's share once the sail is under way, and zero before.
    """
    world, loop, vehicle, state, body = worlds[0], loops[0], vehicles[0], states[0], bodies[0]
    settings, sensors, command, loads = loop.settings, loop.sensors, commands[0], body.loads
    noted = rows[number]
    if number:
        body.failed = noted.failed
        torque = model.unloading_torque(world, vehicle, loop, command, loads)
        for source in range(len(loads.torques)):
            torque = add(torque, row(loads.torques, source))
        model.turn_body(loop, body, torque, vehicle.step, state.quaternion)
        reached, commanded = load_quaternion(state.quaternion), load_quaternion(command.quaternion)
        noted.error = norm(rotation_vector(reached, commanded))
        for i in range(4):  # the orbit feels the attitude reached
            command.quaternion[i] = state.quaternion[i]
        model.advance_orbit(worlds, vehicles, commands, states)
        for i in range(2):
            sensors.translator[i] = loop.actuation.translator_target[i]
    state.density = outside[number, 3]
    field, lightness = row(outside, number), command.lightness if number else 1.0
    model.find_loads(
        world, facets, settings, vehicle, state, field, lightness, command.reflectivity, loads
    )
    store(sensors.rate, load(body.rate))
    store(sensors.field, load(loads.field))
    noted.rate, momentum = norm(load(body.rate)), product(settings.inertia, load(body.rate))
    for i in range(settings.wheels.count):
        sensors.wheel_momenta[i] = body.wheel_momenta[i]
        momentum = combine(1.0, momentum, body.wheel_momenta[i], row(settings.wheels.axes, i))
        if not noted.failed >> i & 1:
            limit = momentum_limit(settings.wheels, loop.actuators.limits, i)
            noted.fill = max(noted.fill, abs(body.wheel_momenta[i]) / limit)
    noted.time, noted.detumbling = state.time, loop.memory.detumbling != 0
    store(noted.momentum, momentum)
    store(noted.wanted, load(command.wanted_normal))
    noted.state = state
    return noted.fill if number and not noted.detumbling else 0.0
