"""Uploads, each at a step of its own. A stored command that sets guidance counts as one here."""

from collections.abc import Iterator
from itertools import chain, count, takewhile
from typing import Any

from ground.laws.own import is_own
from ground.sections.commands_keys import CommandSection, Timed
from ground.sections.keys import Scenario
from ground.sections.problems import KeyProblem
from ground.sections.times import Clock

_MOST = 100
_TABLES = "guidance", "attitude", "navigation"
_GOAL: dict[str, Any] = {"change": {}, "target": {}, "hold": [], "tolerance": {}}


def place_uploads(scenario: Scenario, clock: Clock) -> None:
    """Leave the scenario with one upload for each change of guidance or settings, by `at_step`."""
    if any(upload.is_placed for upload in scenario.uploads):
        return
    due = [*_occurrences(scenario, clock), *_stored(scenario, clock)]
    due.sort(key=lambda each: each[0])
    now: dict[str, Any] = {"guidance": scenario.guidance}
    now |= {name: dict(getattr(getattr(scenario, name, 0), "settings", {})) for name in _TABLES[1:]}
    placed = []
    for index, (step, end, section) in enumerate(due):
        following = due[index + 1] if index + 1 < len(due) else None
        if following and following[0] <= (end or step):
            _refuse_overlap(section, following[2], following[0], lasts=bool(end))
        if isinstance(section, CommandSection):
            section = scenario.upload_of(_as_set(now["guidance"], section))
        placed.append(section.placed_at(step))
        if end and end < clock.steps:
            placed.append(_undoing(section, now, end))
        elif not end:
            now["guidance"] = section.guidance or now["guidance"]
            for name in _TABLES[1:]:
                now[name] |= getattr(getattr(section, name), "settings", {})
    scenario.uploads[:] = placed  # a copy of the scenario shares this list


def _occurrences(scenario: Scenario, clock: Clock) -> list[tuple[int, int | None, Any]]:
    """The step of each, and the one at which it is undone."""
    found: list[tuple[int, int | None, Any]] = []
    for upload in scenario.uploads:
        if (first := clock.time_of(upload, "uploads")) is None:
            raise KeyProblem("uploads.at_step", "this is required, or else at_s or at. Add one.")
        if upload.at_step is None:
            _require_later_step(upload, first, clock, "uploads")
        every = upload.every_s
        later = (first + every * n for n in count(1)) if every else ()
        for time in chain([first], takewhile(lambda t: clock.step_at(t) < clock.steps, later)):
            end = clock.step_at(time + upload.for_s) if upload.for_s else None
            found.append((clock.step_at(time), end, upload))
            if len(found) > _MOST:
                raise KeyProblem("uploads.every_s", f"this makes more than {_MOST} uploads.")
    return found


def _stored(scenario: Scenario, clock: Clock) -> Iterator[tuple[int, None, CommandSection]]:
    for command in scenario.commands:
        time = clock.time_of(command, "commands")
        if command.do == "set" and command.guidance and time is not None:
            _require_later_step(command, time, clock, "commands")
            yield clock.step_at(time), None, command


def _require_later_step(section: Timed, time: float, clock: Clock, table: str) -> None:
    clock.require_in_flight(section, time, table)
    if not clock.step_at(time):
        key = "at" if section.at else "at_s"
        raise KeyProblem(f"{table}.{key}", "the first table flies from the start. Change that one.")


def _refuse_overlap(section: Any, other: Any, step: int, lasts: bool) -> None:
    if lasts:
        raise KeyProblem("uploads.for_s", f"another change comes at step {step:,}, before it ends.")
    if isinstance(section, CommandSection) or isinstance(other, CommandSection):
        raise KeyProblem("commands.guidance", f"another change also comes at step {step:,}.")


def _as_set(flying: Any, command: CommandSection) -> Any:
    """A new goal takes the place of the whole of the last. Everything else goes on."""
    assert command.guidance
    given = command.guidance.model_dump(exclude_unset=True)
    if not any(given.values()):
        raise KeyProblem("commands.guidance", "give a change, a target, a hold or settings.")
    if "settings" in given:
        if not is_own(flying.law):
            raise KeyProblem("commands.guidance.settings", "these are for a law of your own.")
        given["settings"] = flying.settings | given["settings"]
    has_goal = given.keys() & {"change", "target", "hold"}
    made = flying.model_copy(update=(_GOAL if has_goal else {}) | given)
    made.model_fields_set.intersection_update({"law", *given})  # for the warnings of idle keys
    return made


def _undoing(upload: Any, before: dict[str, Any], step: int) -> Any:
    changes = {"guidance": upload.guidance and before["guidance"]}
    for name in _TABLES[1:]:
        if section := getattr(upload, name):
            earlier = {key: before[name].get(key, x) for key, x in section.settings.items()}
            changes[name] = section.model_copy(update={"settings": earlier})
    return upload.model_copy(update=changes).placed_at(step)
