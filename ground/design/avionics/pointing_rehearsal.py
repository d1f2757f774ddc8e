"""A flight of the board's own code on the ground's model, to see how the constraints fare."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gnc.messages.step import Command, State
from gnc.physics.sun import sun_position
from gnc.records import Array, Records
from ground.astro.frames import unit_rows
from ground.astro.timescales import DAY
from ground.design.attitude import model
from ground.design.attitude.trials import Trials, trial_core
from ground.design.avionics.advice import Designed
from ground.design.stepping import with_step
from ground.mission.common import Mission
from ground.mission.directions import Track
from ground.progress import check_time, report

_MOST_STEPS = 30_000
_STEPS_A_REPORT = 1000


class Rehearsed(NamedTuple):
    """A row for each step."""

    track: Track
    quaternions: Array
    rates: Array  # of the body, in rad/s
    errors: Array  # from the commanded attitude
    fills: Array  # of the fullest wheel
    wanted: Array  # the normal that guidance had asked for


def flown_span(mission: Mission, designed: Designed) -> float:
    """In s. A flight that ends on arrival may be allowed far longer."""
    days = designed.facts.get("transfer_days") if mission.until == "arrival" else None
    return max(min(DAY * (days or math.inf), mission.duration), mission.step)


def rehearse(mission: Mission, designed: Designed, more_margin: float) -> Rehearsed:
    """With exact sensors, but with the margin that the real ones will make the board add."""
    section = designed.table.sections["pointing"].copy()
    section["margin"] = min(section["margin"] + more_margin, section["most_margin"])
    table = replace(designed.table, sections={**designed.table.sections, "pointing": section})
    designed = designed._replace(table=table)
    span = flown_span(mission, designed)
    if mission.attitude:
        assert designed.normal is not None
        steps = round(span / mission.step)
        trials = Trials(mission, table, designed.state, designed.normal)
        faults = [each for each in mission.faults if each.kind == "failed-wheel"]
        rows = trials.follow(trials.plan(), min(steps, _MOST_STEPS), faults)
        states, measures = rows["state"], [rows[x] for x in ("rate", "error", "fill", "wanted")]
    else:
        states, commands = _turning_at_once(mission, designed, span)
        measures = [*np.zeros((3, len(states))), commands["wanted_normal"]]
    times, positions = states["time"], states["position"]
    knots = np.linspace(0, times[-1], min(len(times), _STEPS_A_REPORT))
    suns = np.array([sun_position(table.vehicle.sun, time) for time in knots.tolist()])
    suns = np.column_stack([np.interp(times, knots, part) for part in suns.T])
    track = Track(times, positions, states["velocity"], unit_rows(positions - suns))
    return Rehearsed(track, states["quaternion"], *measures)


def _turning_at_once(
    mission: Mission, designed: Designed, span: float
) -> tuple[Records[State], Records[Command]]:
    """Each state, and the command that led to it. Far from a planet, longer steps cover it all."""
    near, step = mission.surroundings, mission.step
    if not near.period:
        step = max(step, span / _MOST_STEPS)
    vehicle = with_step(designed.table.vehicle, step, mission.sail.max_slew)
    assert designed.normal is not None
    core = trial_core(mission, designed.table, vehicle, None, designed.state, designed.normal)
    count, worlds = min(math.ceil(span / step - 1e-6), _MOST_STEPS), model.world_of(mission)
    states, commands = State.zeros(count + 1), Command.zeros(count + 1)
    parts = core.block["vehicle"], core.block["command"], core.states
    state_rows, command_rows = (x.view(np.uint8).reshape(len(x), -1) for x in (states, commands))
    now, sent = core.states.view(np.uint8), core.block["command"].view(np.uint8)
    state_rows[0] = now
    planned = mission.rehearsed_states(designed.path, step * np.arange(count + 1))
    for number in range(1, count + 1):
        if number % _STEPS_A_REPORT == 0:
            report("Rehearsing the constraints", number, count)
            check_time()
        core.step()
        command_rows[number] = sent
        is_flying = model.advance_orbit(worlds, *parts) > near.lowest_radius
        if planned is not None:
            core.state["position"], core.state["velocity"] = planned[number].reshape(2, 3)
        state_rows[number] = now
        if not is_flying:
            return states[: number + 1], commands[: number + 1]
    return states, commands
