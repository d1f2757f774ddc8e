"""When the board solves again, from what start, and what it does with the answer."""

import math
from enum import IntEnum
from typing import TypeAlias

from gnc.block import Core
from gnc.events import Event
from gnc.guidance.drag.pilot import density_correction
from gnc.guidance.mean_elements import mean_orbit
from gnc.guidance.orbit_memory import LocalMemory
from gnc.guidance.safeguards import is_within, latch_holds
from gnc.guidance.transfer.penalties import PATH, pose_rows
from gnc.guidance.transfer.records import (
    FLOOR,
    STATES,
    LeastTimeSettings,
    Phase,
    Solver,
    TransferPlan,
    World,
)
from gnc.guidance.transfer.segments import ARC_ORBITS, copy_plan
from gnc.guidance.transfer.solve import advance
from gnc.guidance.transfer.starts import AIM, pose_start, start_cold, start_keeping, start_warm
from gnc.jit import kernel
from gnc.physics.central_body import frames_at
from gnc.physics.elements import Frames
from gnc.physics.kepler import Ellipse, is_bound, period
from gnc.physics.sun import sun_position
from gnc.physics.vectors import load
from gnc.records import Array, Struct, array
from gnc.vehicle import radiation_acceleration


class Schedule(Struct):
    stage: int
    next_review: float
    period: float
    arrival_time: float  # as planned, or as it was; 0 if there is no plan
    iterations: int  # of the last solve
    failures: int  # in a row
    starts_left: int  # cold starts still to try against a plan that came from one
    strays: int  # reviews in a row at which the local law had lost the target
    thrust_price: float  # of the plan; 0 unless it has a duty cycle
    thrust_owed: float  # steps by which the pulses are behind that duty cycle
    is_thrusting: int


class LeastTimeMemory(LocalMemory):
    schedule: Schedule
    plan: TransferPlan  # the last good one
    solver: Solver
    place: Array = array(STATES)


LeastTimeCore: TypeAlias = Core[LeastTimeSettings, LeastTimeMemory]


class Stage(IntEnum):
    TRANSFER = 0
    KEEPING_LOCALLY = 1
    KEEPING_BY_PLAN = 2


_REVIEWS = 24  # in what is left of a transfer, or of the keeping's horizon
_LEAST_GAP = 0.25  # of an orbit
_LAST_AIM = 0.6  # the aim widens over the last orbits, so that errors need no further orbit
_ARRIVED = 0.35  # of the tolerances: near enough to stop before the plan's end
_WARM_TRIES = 2
_LENGTHENINGS = (0.5, 2.0, 1.0, 0.2, 4.0)  # of cold starts, which may find different local optima
_MORE_STARTS = 3
_SWING = 6.0  # of an element within an orbit at full thrust, in units of ε a²/μ
_RETRY_ORBITS = 10
_MOST_STRAYS = 8


@kernel
def keep_solving(core: LeastTimeCore, grid: Array) -> None:
    """Do one step's work."""
    world = World(core.vehicle, core.settings, grid)
    solver, schedule = core.memory.solver, core.memory.schedule
    if core.command.events & Event.FILTER_RESTARTED.value:
        solver.phase, schedule.next_review = Phase.IDLE.value, -math.inf
    if solver.phase == Phase.IDLE and core.state.time >= schedule.next_review:
        _review(core, world)
    if solver.phase == Phase.IDLE:
        return
    advance(world, solver, core.settings.transfer.work)
    if solver.phase >= Phase.SOLVED:
        core.command.events |= _conclude(solver, core.memory.plan, schedule, core.state.time)


@kernel
def _review(core: LeastTimeCore, world: World) -> None:
    """See where the orbit is, and start a solve if one is wanted."""
    settings, memory, time = core.settings, core.memory, core.state.time
    schedule, plan, tolerance = memory.schedule, memory.plan, settings.safeguards.tolerance
    orbit = mean_orbit(core, world.grid)
    if not is_bound(orbit):
        plan.count = 0
        return
    frames = frames_at(settings.body, core.vehicle.sun, time)
    latch_holds(settings.safeguards, orbit, frames, memory.local)
    schedule.period = period(settings.body.mu, orbit)
    schedule.next_review = time + _LEAST_GAP * schedule.period
    left = plan.times[plan.count] - time - 0.5 * core.vehicle.step if plan.count else 0.0
    near = _ARRIVED if left > 0.0 and schedule.stage == Stage.TRANSFER else 1.0
    is_there = is_within(memory.local.objective, orbit, frames, near, tolerance)
    if schedule.stage == Stage.TRANSFER and is_there:
        core.command.events |= Event.ON_TARGET.value
        schedule.stage, schedule.arrival_time, plan.count = Stage.KEEPING_LOCALLY.value, time, 0
    if schedule.stage == Stage.KEEPING_LOCALLY:
        has_strayed = not is_there and _is_beyond_swing(core, orbit, frames)
        schedule.strays = schedule.strays + 1 if has_strayed else 0
        if schedule.strays < _MOST_STRAYS and not settings.transfer.keeps_by_plan:
            return
        schedule.stage = Stage.KEEPING_BY_PLAN.value
    elif schedule.stage == Stage.TRANSFER and 0.0 < left < _LEAST_GAP * schedule.period:
        schedule.next_review = time + left
        return
    elif schedule.stage == Stage.TRANSFER and _is_best_left_to_feedback(memory, time, left):
        plan.count = 0
        return
    _start_solve(core, world, orbit, left)


@kernel
def _is_best_left_to_feedback(memory: LeastTimeMemory, time: float, left: float) -> bool:
    """Over a few orbits, the least time for one element is to move it fastest at each step.

    That law plans for no floor, and is given only until a little after the planned arrival.
    """
    schedule, rows = memory.schedule, memory.solver.rows
    if memory.local.objective.goal.count > 1 or not schedule.arrival_time:
        return False
    for row in range(rows.count):
        if rows.kinds[row] == FLOOR and memory.solver.best.errors[PATH, row] != 0.0:
            return False
    if memory.plan.count:
        return left < (ARC_ORBITS + 1) * schedule.period
    return time < schedule.arrival_time + 2 * schedule.period


@kernel
def _is_beyond_swing(core: LeastTimeCore, orbit: Ellipse, frames: Frames) -> bool:
    """A smaller error is one that averaging cannot see."""
    settings = core.settings
    sun = sun_position(core.vehicle.sun, core.state.time)
    strength = radiation_acceleration(core.vehicle, sun) * orbit.a**2 / settings.body.mu
    objective = core.memory.local.objective
    return not is_within(objective, orbit, frames, _SWING * strength, settings.transfer.sizes)


@kernel
def _start_solve(core: LeastTimeCore, world: World, orbit: Ellipse, left: float) -> None:
    """`left` is the time that the plan in hand has still to run."""
    settings, state, memory = core.settings, core.state, core.memory
    schedule, plan, solver = memory.schedule, memory.plan, memory.solver
    if left <= 0.0:
        plan.count = schedule.starts_left = 0
    pose_rows(settings, memory.local.objective, solver.rows)
    pose_start(world, solver, plan, state.time, orbit, load(state.position))
    sun = sun_position(core.vehicle.sun, state.time)
    solver.area_to_mass *= core.navigation.drag_scale
    solver.area_to_mass *= density_correction(settings, world.grid, state, sun)
    if schedule.stage == Stage.KEEPING_BY_PLAN:
        start_keeping(world, solver, plan)
    elif plan.count and schedule.failures < _WARM_TRIES and not schedule.starts_left:
        nearness = max(1.0 - left / (ARC_ORBITS * schedule.period), 0.0)
        solver.aim = AIM + nearness * (_LAST_AIM - AIM)
        start_warm(world, solver, plan, left)
    else:
        start_cold(world, solver, _LENGTHENINGS[(schedule.failures + schedule.starts_left) % 5])


@kernel
def _conclude(solver: Solver, plan: TransferPlan, schedule: Schedule, time: float) -> int:
    """Take up a solve that has ended, and return its event."""
    is_solved, solver.phase = solver.phase == Phase.SOLVED, Phase.IDLE.value
    found, is_multistart = solver.best.plan, schedule.starts_left > 0
    schedule.iterations = solver.iterations
    forget_last_step(solver)
    if is_multistart:
        schedule.starts_left -= 1
        is_solved = is_solved and found.times[found.count] < plan.times[plan.count]
    else:
        is_solved = is_solved and not is_unproven_delay(found, plan, schedule, time)
        schedule.failures = 0 if is_solved else schedule.failures + 1
        schedule.starts_left = _MORE_STARTS * (is_solved and not (solver.is_warm or solver.keeps))
    if is_solved:
        copy_plan(found, plan)
        schedule.thrust_price = solver.thrust_price
    left = plan.times[plan.count] - time if plan.count else 0.0
    if schedule.stage == Stage.TRANSFER:
        schedule.arrival_time = time + left if left > 0.0 or is_solved else 0.0
    if not (is_solved or is_multistart) and left <= 0.0:
        schedule.next_review = time + _RETRY_ORBITS * schedule.failures * schedule.period
        return Event.NO_TRANSFER.value
    gap = left / (8 * _REVIEWS if solver.keeps else _REVIEWS)
    gap = max(gap, (_LEAST_GAP if plan.has_arcs else 1.0) * schedule.period)
    schedule.next_review = time if schedule.starts_left else min(found.times[0] + gap, time + left)
    return Event.REPLANNED.value if is_solved else Event.PLAN_KEPT.value * (not is_multistart)


@kernel
def forget_last_step(solver: Solver) -> None:
    """That of a solve which broke down is NaN, and would spoil the first trial of every other."""
    solver.stretch = 0.0


@kernel
def is_unproven_delay(
    found: TransferPlan, plan: TransferPlan, schedule: Schedule, time: float
) -> bool:
    """A solve on arcs can stray to a later orbit's optimum, so a delay needs a second solve."""
    end = plan.times[plan.count]
    if schedule.failures or not (plan.count and plan.has_arcs and time < end):
        return False
    return found.times[found.count] > end + _LEAST_GAP * schedule.period
