"""An explained step, as JSON and as text for a terminal."""

import math
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from gnc.events import MEANINGS, Event, Mode
from gnc.messages.layout import Layout
from gnc.messages.telemetry import TELEMETRY
from gnc.records import Field, Record
from ground.output.console import in_columns
from hil.explain.estimate import MEASURED, UNITS
from hil.explain.limit import Limit, normal_of, tilt_deg
from hil.recording import PhaseStart, Step

_MOST_LISTED = 9  # numbers of an array; a longer one is summarised
_WIDTH = 100
_ZEROS = "all zero"
_SHOWN_UNITS = {"rad": ("deg", 180 / math.pi), "rad/s": ("deg/s", 180 / math.pi)}
_SAID_ELSEWHERE = "step", "mode", "events", "wanted_normal", "telemetry", "source"


@dataclass(frozen=True)
class Explanation:
    """Its properties are plain lists and dicts, in SI units, with None for what is not finite."""

    row: Step
    messages: Layout
    header: dict[str, Any]
    law: str
    reproduced: bool  # whether the host gave the board's commands, up to this step
    estimated: dict[str, Any] | None
    law_memory: Record | None  # after the step
    part_memories: dict[str, Record]  # of the user's controller and estimator
    telemetry_names: tuple[str, ...]
    limits: list[Limit]
    notes: list[str]
    phase: PhaseStart  # from which its row counts time and steps

    @property
    def measured(self) -> dict[str, Any]:
        return _plain(self.row["state"])

    @property
    def estimate(self) -> dict[str, Any] | None:
        return _plain(self.estimated)

    @property
    def memory(self) -> dict[str, Any] | None:
        return _plain(self.law_memory)

    @property
    def wanted_normal(self) -> list[float]:
        return self.command["wanted_normal"]

    @property
    def command(self) -> dict[str, Any]:
        return _plain(self.row["command"])

    @property
    def mode(self) -> str:
        number = int(self.row["command"]["mode"])
        return Mode(number).name.lower() if number in list(Mode) else f"unknown ({number})"

    @property
    def events(self) -> list[Event]:
        return [event for event in Event if int(self.row["command"]["events"]) & event]

    @property
    def telemetry(self) -> dict[str, float]:
        return dict(zip(self.telemetry_names, self.row["command"]["telemetry"], strict=False))

    def summary(self) -> dict[str, Any]:
        """What `explain --json` prints."""
        return {
            "step": self.phase.step + self.measured["step"],
            "time_s": _plain(self.phase.time_s + self.row["truth"]["time"]),
            **({"phase": self.phase._asdict()} if self.phase.name else {}),
            "law": self.law,
            "board": self.header.get("board"),
            "reproduced": self.reproduced,
            "mode": self.mode,
            "events": [event.name for event in self.events],
            "measured": self.measured,
            "estimate": self.estimate,
            "memory": self.memory,
            "part_memory": {part.split()[0]: _plain(x) for part, x in self.part_memories.items()},
            "wanted_normal": self.wanted_normal,
            "limits": _plain([asdict(limit) for limit in self.limits]),
            "command": self.command,
            "telemetry": _plain(self.telemetry),
            "truth": _plain(self.row["truth"]),
            "notes": self.notes,
        }

    def describe(self) -> list[str]:
        """Lines for a terminal."""
        state, command = self.row["state"], self.row["command"]
        frame = self.header.get("frame", "")
        axes = {"eme2000": " in EME2000", "rotating": " in the rotating frame"}.get(frame, "")
        sections = {
            "Notes": [line for note in self.notes for line in _wrapped(note)],
            "Events": in_columns([[event.name, MEANINGS[event].text] for event in self.events]),
            f"Normals{axes}, and their angles from the true sunlight": self._normals(),
            "Limits": [line for limit in self.limits for line in _limit_lines(limit)]
            or ["No limit changed the command."],
            "Measured": _rows(_named(state), _units(self.messages.state_type.fields)),
            **self._estimate_section(),
            "Command": _rows(_named(command), _units(self.messages.command_type.fields)),
            "Telemetry": _rows(self.telemetry, _units(TELEMETRY), skipped=()),
            "The law's memory after the step, in its own units": in_columns(
                [] if self.law_memory is None else list(_memory_rows(self.law_memory))
            ),
            **{
                f"The memory of your {part} after the step": in_columns(list(_memory_rows(memory)))
                for part, memory in self.part_memories.items()
            },
        }
        phase, time = self.phase, self.row["truth"]["time"]
        lines = [
            f"Step {phase.step + state['step']}, at {phase.time_s + time:,.10g} s. The mode is"
            f" {self.mode}, and the law is {self.law}."
        ]
        if phase.name:
            lines.append(
                f'It is step {state["step"]} of the phase "{phase.name}". Below, times count from'
                f" that phase's start, and positions from {phase.centre}."
            )
        for title, body in sections.items():
            lines += ["", title, *(f"  {line}" for line in body)] if body else []
        return lines

    def _normals(self) -> list[str]:
        truth, command = self.row["truth"], self.row["command"]
        normals = {
            "wanted": command["wanted_normal"],
            "commanded": normal_of(command["quaternion"]),
            "true, before the step": normal_of(truth["quaternion"]),
        }
        return in_columns(
            [
                [name, "  ".join(f"{x:+.6f}" for x in n), f"{tilt_deg(n, truth['ray']):.4f}°"]
                for name, n in normals.items()
            ]
        )

    def _estimate_section(self) -> dict[str, list[str]]:
        if self.estimated is None:
            return {}
        source, values = self.estimated["source"], dict(self.estimated)
        if source == MEASURED:
            del values["position"], values["velocity"]
        return {f"Estimate, from the {source}": _rows(values, UNITS)}


def _plain(value: Any) -> Any:
    if isinstance(value, np.void):
        value = _named(value)
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, list | np.ndarray):
        return [_plain(part) for part in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _named(record: Record) -> dict[str, Any]:
    names = (name for name in record.dtype.names if name.isidentifier())  # the rest are padding
    return {name: record[name] for name in names if name != "unused"}


def _units(fields: Mapping[str, Field]) -> dict[str, str]:
    return {name: field.unit for name, field in fields.items()}


def _rows(
    values: Mapping[str, Any], units: Mapping[str, str], skipped: tuple[str, ...] = _SAID_ELSEWHERE
) -> list[str]:
    rows = []
    for name, value in values.items():
        if name not in skipped:
            unit, factor = _SHOWN_UNITS.get(units.get(name, ""), (units.get(name, ""), 1))
            digits = 10 if name in ("time", "position", "velocity") else 6
            text = _numbers(np.asarray(value) * factor, digits)
            rows.append([name, text if text == _ZEROS else f"{text} {unit}"])
    return in_columns(rows)


def _memory_rows(record: Record, prefix: str = "") -> Iterator[list[str]]:
    for name, value in _named(record).items():
        if not value.dtype.names:
            yield [prefix + name, _numbers(np.asarray(value), 6)]
        elif not any(value.tobytes()):
            yield [prefix + name, _ZEROS]
        elif isinstance(value, np.void):
            yield from _memory_rows(value, f"{prefix}{name}.")
        else:
            yield [prefix + name, f"{value.size:,} records, which --json lists"]


def _numbers(values: np.ndarray, digits: int) -> str:
    if values.size > 4 and not values.any():
        return _ZEROS
    if values.size <= _MOST_LISTED:
        is_float = values.dtype.kind == "f"
        return "  ".join(f"{x + 0.0:.{digits}g}" if is_float else str(x) for x in values.flat)
    shape = " × ".join(map(str, values.shape))
    least, most = float(values.min()), float(values.max())
    return f"{shape} numbers, from {least:.{digits}g} to {most:.{digits}g}"


def _limit_lines(limit: Limit) -> list[str]:
    unit = "°" if limit.unit == "deg" else f" {limit.unit}".rstrip()
    change = "" if limit.change is None else f", by {limit.change:.6g}{unit}"
    return _wrapped(f"{limit.name}{change}. {limit.text}")


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH - 2, subsequent_indent="  ")
