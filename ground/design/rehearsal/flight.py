"""Fly a rehearsal, with a bound on its work.

The loop is in Python. Compiling it would optimise the whole flight step a second time.
"""

import hashlib
import math
from dataclasses import replace

import numpy as np

from gnc.core import FlightCore
from gnc.precompile import is_worth_precompiling
from gnc.records import Record
from gnc.table import FlightTable
from ground.design.cache import Arrays, remembered
from ground.design.orbit.tolerance import mission_aims
from ground.design.rehearsal.plant import SAMPLE, advance, new_plant
from ground.design.rehearsal.record import Recorder, Rehearsal
from ground.mission.orbit import OrbitMission
from ground.progress import report, seconds_left, time_is_up

_USUAL_STEPS = 60_000  # a flight of more is rehearsed with a longer step,
_STEPS_AN_ORBIT = 100  # down to this many, over 1 − e,
_MOST_STEPS = 300_000  # and is then cut short here
_BLOCK = 512  # steps between looks at the samples
_COMPILING = 60.0  # s to allow for a flight step, which cannot be stopped half-way
_TIME_SHARE = 0.95


def goal_end(mission: OrbitMission) -> float:
    """When the flight ends, or an upload replaces its first table."""
    return min([mission.duration, *(step * mission.step for step, _ in mission.uploads)])


def rehearse(
    mission: OrbitMission, table: FlightTable, expected: float = 0.0, latest: float = 0.0
) -> Rehearsal | None:
    """Fly to the goal's end, and on to the arrival. None if the limit of time leaves no room.

    `expected` is about when it should arrive. If it has not by `latest`, it is given up.
    """
    due, stops = goal_end(mission), mission.until == "arrival" and bool(mission.guidance.target)
    span = expected if stops and expected else max(due, expected)
    table = _with_step(mission, table, _step(mission, span))
    plants, aims = new_plant(mission, table), mission_aims(mission)
    asked = aims, mission.guidance.min_periapsis or 0.0, due, stops

    def compute() -> Arrays:
        return _fly(table, plants, Recorder(*asked), span, latest).as_arrays()

    report(f"Rehearsing the {table.law} law")
    is_slow = seconds_left() < _COMPILING and is_worth_precompiling(table.law, mission.is_filtered)
    if time_is_up(0.0 if is_slow else _TIME_SHARE):
        return None
    model = hashlib.sha256(table.to_bytes() + plants.tobytes()).hexdigest()
    return Rehearsal.from_arrays(remembered("rehearsals", (model, asked, latest), compute))


def _step(mission: OrbitMission, span: float) -> float:
    orbit, target = mission.orbit, mission.guidance.target
    shrink = min(math.exp(target.get("a", math.inf)) / orbit.a, 1.0)
    longest = orbit.period * shrink**1.5 * (1 - max(orbit.e, target.get("e", 0))) / _STEPS_AN_ORBIT
    return max(mission.step, min(span / _USUAL_STEPS, longest))


def _with_step(mission: OrbitMission, table: FlightTable, step: float) -> FlightTable:
    """The sail turns as fast as its wheels allow, and the solver works as fast as it would."""
    vehicle, settings = table.vehicle.copy(), table.settings.copy()
    vehicle["step"], vehicle["max_turn"] = step, min(mission.slew_limit * step, math.pi)
    vehicle["largest_jump"] = 1e15
    settings["aero"]["look_ahead"] &= vehicle["max_turn"] < math.pi / 2
    if "transfer" in settings.dtype.names:
        settings["transfer"]["work"] *= step / mission.step
    return replace(table, vehicle=vehicle, settings=settings)


def _fly(
    table: FlightTable, plants: Record, recorder: Recorder, span: float, latest: float
) -> Rehearsal:
    core, samples, result = FlightCore(table), np.zeros(_BLOCK, SAMPLE), recorder.result
    guide, block, grid = core.kernel, core.block, core.grid
    states, commands = block["state"], block["command"]
    step, mu = float(table.vehicle["step"]), float(table.settings["body"]["mu"])
    for first in range(0, _MOST_STEPS, _BLOCK):
        report(f"Rehearsing the {table.law} law", first, min(round(span / step), _MOST_STEPS))
        count = 0
        while count < _BLOCK and advance(
            plants, grid, states, commands, first + count, samples, count
        ):
            guide(block, grid)
            count += 1
        if count:
            recorder.add(samples[:count], math.tau * math.sqrt(samples[0]["a"] ** 3 / mu))
        is_late = result.arrival > latest and result.end >= latest
        result.is_whole = recorder.is_done or is_late or count < _BLOCK
        if count < _BLOCK and not recorder.is_done:
            result.lost = (first + count) * step
        if result.is_whole or time_is_up(_TIME_SHARE):
            break
    if "arrival_time" in core.law.telemetry:
        result.to_go = max(float(core.command["telemetry"][0]) - result.end, 0.0)
    return result
