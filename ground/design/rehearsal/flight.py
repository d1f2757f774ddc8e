"""Fly a rehearsal, with a bound on its work.

The loop is in Python. Compiling it would optimise the whole flight step a second time.
"""

import math
from dataclasses import replace

import numpy as np

from gnc.core import FlightCore
from gnc.precompile import is_worth_precompiling
from gnc.records import Records
from gnc.table import FlightTable
from ground.design.cache import Arrays, remembered
from ground.design.faces.table import faces_record
from ground.design.orbit.tolerance import mission_aims
from ground.design.rehearsal.commands import step_of, with_commands
from ground.design.rehearsal.plant import Plant, Sample, advance, new_plant
from ground.design.rehearsal.record import Recorder, Rehearsal
from ground.design.stepping import with_step
from ground.mission.orbit import OrbitMission
from ground.progress import report, seconds_left, time_is_up

# A flight of more steps is rehearsed with longer ones. Keeping depends on the step, through the
# swing within the dead band, more than a long transfer does.
_KEEPING_STEPS, _TRANSFER_STEPS = 60_000, 15_000
_STEPS_AN_ORBIT = 64  # at the least, over 1 − e
_MOST_STEPS = 300_000
_MOST_WORK = 2e9  # of the board's solver: about a year of keeping a geostationary orbit by plan
_BLOCK = 512  # steps between looks at the samples
_COMPILING = 60.0  # s to allow for a flight step, which cannot be stopped half-way
_TIME_SHARE = 0.95


def is_rehearsed(mission: OrbitMission) -> bool:
    """Whether the goal is to reach or to keep an orbit, from a state that the ground knows."""
    guidance, stays = mission.guidance, mission.until in (None, "arrival")
    is_known = guidance.law in ("per-orbit", "local") and not mission.starts_in_flight
    return is_known and stays and not guidance.change


def goal_end(mission: OrbitMission) -> float:
    """When the flight ends, or an upload replaces its first table."""
    return min([mission.duration, *(step * mission.step for step in mission.upload_steps)])


def rehearse(
    mission: OrbitMission,
    table: FlightTable,
    expected: float,
    latest: float,
    most_error: float = math.inf,
) -> Rehearsal | None:
    """Fly to the goal's end, and on to the arrival. None if it cannot be, or there is no time.

    `expected` is about when it should arrive, or 0. It is given up if it has not by `latest`, or
    once an error that counts is over `most_error` tolerances.
    """
    if not is_rehearsed(mission):
        return None
    due, stops = goal_end(mission), mission.until == "arrival" and bool(mission.guidance.target)
    span = expected if stops and expected else max(due, expected)
    steps = _TRANSFER_STEPS if span == expected else _KEEPING_STEPS
    table = coarsened(mission, table, rehearsal_step(mission, span / steps))
    aims = mission_aims(mission)
    plants = new_plant(mission, table, {name for aim in aims for name in aim.judged})
    asked = aims, mission.guidance.min_periapsis or 0.0, due, stops

    def compute() -> Arrays:
        return _fly(table, plants, Recorder(*asked), span, latest, most_error).as_arrays()

    report(f"Rehearsing the {table.law} law")
    is_slow = seconds_left() < _COMPILING and is_worth_precompiling(table.law, mission.is_filtered)
    if time_is_up(0.0 if is_slow else _TIME_SHARE):
        return None
    inputs = table.to_bytes(), plants.tobytes(), asked, latest, most_error
    return Rehearsal.from_arrays(remembered("rehearsals", inputs, compute))


def rehearsal_step(mission: OrbitMission, wanted: float) -> float:
    orbit, target = mission.orbit, mission.guidance.target
    shrink = min(math.exp(target.get("a", math.inf)) / orbit.a, 1.0)
    longest = orbit.period * shrink**1.5 * (1 - max(orbit.e, target.get("e", 0))) / _STEPS_AN_ORBIT
    return max(mission.step, min(wanted, longest))


def coarsened(mission: OrbitMission, table: FlightTable, step: float) -> FlightTable:
    """The sail turns as fast as its wheels allow, and the solver works as fast as it would."""
    vehicle, settings = with_step(table.vehicle, step, mission.slew_limit), table.settings.copy()
    if "aero" in settings.dtype.names:
        settings["aero"]["look_ahead"] &= vehicle.max_turn < math.pi / 2
    if "transfer" in settings.dtype.names:
        settings["transfer"]["work"] *= step / mission.step
    table = replace(table, vehicle=vehicle, settings=settings)
    if mission.sail.has_faces:  # with this section the law leads the sail round its half turns
        table = replace(table, sections={"faces": faces_record(mission.sail, vehicle)})
    return with_commands(mission, table)


def _fly(
    table: FlightTable,
    plants: Records[Plant],
    recorder: Recorder,
    span: float,
    latest: float,
    most_error: float,
) -> Rehearsal:
    core, samples, result = FlightCore(table), Sample.zeros(_BLOCK), recorder.result
    guide, block, grid = step_of(core), core.block, core.grid
    states, commands = block["state"], block["command"]
    step, mu = float(table.vehicle.step), float(table.settings["body"]["mu"])
    solves = "solver" in (core.law.memory.names or ())
    work, last_work = 0, block["memory"]["solver"]["work"] if solves else np.zeros(1, int)
    for first in range(0, _MOST_STEPS, _BLOCK):
        report(f"Rehearsing the {table.law} law", first, min(round(span / step), _MOST_STEPS))
        count = 0
        while count < _BLOCK and advance(
            plants, grid, states, commands, first + count, samples, count
        ):
            guide(block, grid)
            count, work, last_work[0] = count + 1, work + last_work.item(), 0
        if count:
            recorder.add(samples[:count], math.tau * math.sqrt(samples[0]["a"] ** 3 / mu))
        is_late = result.arrival > latest and result.end >= latest
        is_beaten = result.worst.max() > most_error
        result.is_whole = recorder.is_done or is_late or is_beaten or count < _BLOCK
        if count < _BLOCK and not recorder.is_done:
            result.lost = (first + count) * step
        if result.is_whole or work > _MOST_WORK or time_is_up(_TIME_SHARE):
            break
    if "arrival_time" in core.law.telemetry:
        result.forecast = float(core.command["telemetry"][0])
    return result
