"""Stored commands, from a scenario's keys."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np

from gnc.commands.records import MAX_DIRECTIONS, MAX_LOADS
from ground.design.commands.turning import longest_slew
from ground.mission.commands import StoredCommand
from ground.mission.common import Mission
from ground.mission.timeline import last_starts, latest_running, mission_timeline, starts_of
from ground.sections.commands_keys import CommandSection
from ground.sections.directions import direction_named, unit_axis
from ground.sections.keys import Scenario
from ground.sections.problems import KeyProblem, refuse_any
from ground.sections.times import Clock

_KEYS = {
    "point": {"for_s", "axis", "to", "within_deg", "lead_s"},
    "feather": {"for_s", "within_deg"},
    "unload": {"for_s", "max_fill"},
    "set": {"for_s", "sail", "guidance"},
    "resume": set(),
}
_MOST_RUNS = 200_000
_WITHIN, _DRAINED = math.radians(1), 0.25


def build(scenario: Scenario, mission: Mission) -> Mission:
    """Raises KeyProblem."""
    if not scenario.commands:
        return mission
    start = mission.epoch + timedelta(seconds=mission.elapsed)
    clock, commands = Clock(start, mission.step, mission.steps), []
    for number, section in enumerate(scenario.commands, 1):
        try:
            commands.append(_command(scenario, section, mission, clock))
        except KeyProblem as problem:
            problem.args = (f"{problem} (This is command {number}.)",)
            raise
    _require_room(commands, mission)
    timed = [
        _with_slew(command, section, mission, commands)
        for command, section in zip(commands, scenario.commands, strict=True)
    ]
    mission = replace(mission, commands=tuple(timed))
    return replace(mission, warnings=(*mission.warnings, *_idle_commands(mission, scenario)))


def _command(
    scenario: Scenario, section: CommandSection, mission: Mission, clock: Clock
) -> StoredCommand:
    unread = section.model_fields_set - _KEYS[section.do] - {"do", "at_s", "at", "every_s"}
    refuse_any(unread, f'do = "{section.do}" has no use for this. Remove it.', "commands")
    if (start := clock.time_of(section, "commands")) is None:
        raise KeyProblem("commands.at_s", "give this, or the date `at`.")
    within = mission.attitude.pointing if mission.attitude else _WITHIN
    within = math.radians(section.within_deg) if section.within_deg else within
    times = start, section.every_s or math.inf, section.for_s or math.inf
    command = StoredCommand(section.do, *times, within)
    if section.do == "point":
        if section.axis is None or section.to is None:
            missing = "axis" if section.axis is None else "to"
            raise KeyProblem(f"commands.{missing}", 'do = "point" needs an `axis`, and a `to`.')
        direction = direction_named(scenario, mission, section.to, "commands.to")
        return replace(command, axis=unit_axis(section.axis, "commands.axis"), direction=direction)
    if section.do == "unload":
        _require_unloading(mission)
        return replace(command, max_fill=section.max_fill or _DRAINED)
    return _setting(command, section, mission, clock) if section.do == "set" else command


def _require_unloading(mission: Mission) -> None:
    body = mission.attitude
    if not (body and len(body.wheels.axes)):
        raise KeyProblem("commands.do", "there are no wheels to unload. It needs attitude.wheels.")
    if not (body.max_dipole.any() or body.translator or body.panels or body.blades):
        raise KeyProblem(
            "commands.do",
            "nothing can unload the wheels. It needs magnetorquers in a magnetic field, a"
            " translator, panels or blades.",
        )


def _setting(
    command: StoredCommand, section: CommandSection, mission: Mission, clock: Clock
) -> StoredCommand:
    limits = section.sail.model_dump(exclude_none=True) if section.sail else {}
    if not (limits or section.guidance):
        wanted = "sail.max_slew_deg_s, sail.max_cone_deg or guidance"
        raise KeyProblem("commands.do", f'do = "set" needs something to set: {wanted}.')
    most = {"max_slew_deg_s": mission.sail.max_slew, "max_cone_deg": mission.sail.max_cone}
    for key, value in limits.items():
        if math.radians(value) > most[key]:
            problem = f"this is beyond the sail's own limit, {math.degrees(most[key]):g}."
            raise KeyProblem(f"commands.sail.{key}", problem)
    if section.guidance:
        once = "guidance is set once, and stays so. Give a second command to change it back."
        refuse_any(section.model_fields_set & {"every_s", "for_s"}, once, "commands")
        command = replace(command, guidance_step=clock.step_at(command.start))
    slew, cone = (math.radians(limits.get(key, math.inf)) for key in most)
    return replace(command, max_slew=slew, max_cone=cone)


def _require_room(commands: list[StoredCommand], mission: Mission) -> None:
    if sum(mission.duration / command.period for command in commands) > _MOST_RUNS:
        raise KeyProblem("commands.every_s", f"they would run over {_MOST_RUNS:,} times in all.")
    if len({x.direction.name for x in commands if x.direction}) > MAX_DIRECTIONS:
        raise KeyProblem("commands.to", f"the board has room for {MAX_DIRECTIONS} directions.")
    if sum(command.guidance_step is not None for command in commands) > MAX_LOADS:
        raise KeyProblem("commands.guidance", f"the board has room for {MAX_LOADS} of these.")


def _with_slew(
    command: StoredCommand, section: CommandSection, mission: Mission, others: list[StoredCommand]
) -> StoredCommand:
    """By the lowest slew limit that is set within a slew of any of its times."""
    usual, rate = longest_slew(mission, command.direction, math.inf), math.inf
    starts = starts_of(command, mission.duration)
    for other in (other for other in others if other.max_slew < math.inf):
        if np.any(last_starts(other, starts + usual) > starts - usual - other.duration):
            rate = min(rate, other.max_slew)
    slew_time = longest_slew(mission, command.direction, rate)
    lead = slew_time if section.lead_s is None else section.lead_s
    return replace(command, slew_time=slew_time, lead=lead * (command.action == "point"))


def _can_end(mission: Mission, command: StoredCommand) -> bool:
    """By itself, or by another of its sort: settings stand apart from the attitude's commands."""
    alike = [x for x in mission.commands if (x.action == "set") == (command.action == "set")]
    return command.duration < math.inf or len(alike) > 1


def _idle_commands(mission: Mission, scenario: Scenario) -> list[str]:
    timeline, warnings = mission_timeline(mission), []
    last = mission.duration - mission.step
    flown = timeline.commands[timeline.begins <= last]
    for index, (command, section) in enumerate(
        zip(mission.commands, scenario.commands, strict=True)
    ):
        key, why = "do", ""
        if command.start - command.lead > last:
            key, why = "at" if section.at else "at_s", "the flight ends before then"
        elif command.turns and index not in flown:
            why = "another command always has the attitude then"
        elif command.action == "resume" and not _resumes(mission, command):
            why = "no command has the attitude then"
        elif command.start + command.period - command.lead > last and section.every_s:
            key, why = "every_s", "the flight ends before it comes again"
        elif section.every_s and not _can_end(mission, command):
            key, why = "every_s", "nothing ends it before it comes again. It needs a for_s"
        if why:
            warnings.append(f"commands.{key} has no effect in command {index + 1}: {why}")
    return warnings


def _resumes(mission: Mission, resume: StoredCommand) -> bool:
    others = [None if x is resume or x.action == "set" else x for x in mission.commands]
    rows, _ = latest_running(others, starts_of(resume, mission.duration))
    return any(mission.commands[row].turns for row in np.unique(rows[rows >= 0]))
