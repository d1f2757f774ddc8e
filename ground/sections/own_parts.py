"""The keys that name a user's own parts: load each, and check its `settings`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from gnc.messages.layout import MAX_CHANNELS
from ground.laws.law import GroundLaw
from ground.laws.own import is_own
from ground.mission.common import Mission
from ground.mission.own import FLIGHT_KEYS, OwnChoice, Retuning
from ground.sections.keys import GuidanceSection, Scenario
from ground.sections.problems import KeyProblem
from ground.sections.spelling import suggestion


class _Key(NamedTuple):
    table: str
    name: str

    def __str__(self) -> str:
        return f"{self.table}.{self.name}"


# By the kind of part. One on the board has its table's `settings`. Those of a list share them, each
# under its function's name.
_ON_BOARD = {kind: _Key(*FLIGHT_KEYS[kind].split(".")) for kind in ("controller", "estimator")}
_LISTED = {
    "force": _Key("truth", "forces"),
    "torque": _Key("truth", "torques"),
    "sensor": _Key("sensors", "own"),
    "check": _Key("bench", "checks"),
}


def fill_in_settings(scenario: Scenario, folder: Path) -> None:
    """With their defaults and in their types, so that a campaign can vary any of them."""
    sections = [("guidance", scenario.guidance)]
    sections += [("uploads.guidance", upload.guidance) for upload in scenario.new_guidances]
    for table, section in sections:
        if is_own(section.law):
            section.settings = _law(section, folder, table).settings
    for part in own_parts(scenario, folder):
        if key := _ON_BOARD.get(part.kind):
            getattr(scenario, key.table).settings = part.settings
        elif part.settings:
            table = getattr(scenario, _LISTED[part.kind].table)
            table.settings = table.settings | {part.compiled.name: part.settings}


def law_options(law: GroundLaw, section: GuidanceSection, folder: Path) -> dict[str, Any]:
    """A phase's `guidance.options`."""
    if is_own(section.law):
        return {"own": _law(section, folder, "guidance")}
    return law.options(section)


def own_parts(scenario: Scenario, folder: Path) -> tuple[OwnChoice, ...]:
    """All but the laws."""
    parts = [*_on_board(scenario, folder)]
    for table in dict.fromkeys(key.table for key in _LISTED.values()):
        parts += _listed_in(table, scenario, folder)
    if scenario.truth.torques and scenario.attitude is None:
        raise KeyProblem("truth.torques", "a torque needs an [attitude] table, to turn the sail.")
    return tuple(parts)


def retunings(scenario: Scenario, parts: tuple[OwnChoice, ...]) -> tuple[Retuning, ...]:
    found, flying = [], scenario.guidance
    for upload in sorted(scenario.uploads, key=lambda upload: upload.step):
        changes = {}
        for kind, key in _ON_BOARD.items():
            if not (section := getattr(upload, key.table)):
                continue
            place = f"uploads.{key.table}.settings"
            if not (part := next((part for part in parts if part.kind == kind), None)):
                raise KeyProblem(place, f"these are for a {kind} of your own. It needs {key}.")
            settings = _settings(part.name, part.compiled.settings, section.settings, place)
            changes[kind] = {name: settings[name] for name in section.settings}
        if not (changes or upload.guidance):
            remedy = "give it `guidance`, `attitude.settings` or `navigation.settings`."
            raise KeyProblem("uploads", f"the upload at step {upload.at_step} is empty: {remedy}")
        keeps_memory = not upload.guidance or _only_settings_differ(flying, upload.guidance)
        if changes or keeps_memory:
            found.append(Retuning(upload.step, changes, keeps_memory))
        flying = upload.guidance or flying
    return tuple(found)


def require_room_for_telemetry(mission: Mission) -> None:
    for channels, where in ((mission.channels, "board"), (mission.true_channels, "truth")):
        if len(channels) > MAX_CHANNELS:
            raise KeyProblem(
                "guidance.law" if where == "board" else "truth",
                f"your parts in the {where} have {len(channels)} names of telemetry between them,"
                f" and there is room for {MAX_CHANNELS}.",
            )


def _only_settings_differ(old: GuidanceSection, new: GuidanceSection) -> bool:
    others = old.model_dump(exclude={"settings"}), new.model_dump(exclude={"settings"})
    return is_own(new.law) and old.settings != new.settings and others[0] == others[1]


def _law(section: GuidanceSection, folder: Path, table: str) -> OwnChoice:
    part = _load(str(section.law), "law", folder, f"{table}.law")
    return _with_settings(part, section.settings, f"{table}.settings")


def _on_board(scenario: Scenario, folder: Path) -> Iterator[OwnChoice]:
    for kind, key in _ON_BOARD.items():
        section: Any = getattr(scenario, key.table, None)
        if section and (name := getattr(section, key.name)) is not None:
            part = _load(name, kind, folder, str(key))
            yield _with_settings(part, section.settings, f"{key.table}.settings")
        elif section and section.settings:
            problem = f"these are for a {kind} of your own. It needs {key}."
            raise KeyProblem(f"{key.table}.settings", problem)


def _listed_in(table: str, scenario: Scenario, folder: Path) -> list[OwnChoice]:
    section, keys = getattr(scenario, table), {k: v for k, v in _LISTED.items() if v.table == table}
    parts = [
        _load(name, kind, folder, str(key))
        for kind, key in keys.items()
        for name in getattr(section, key.name)
    ]
    names = [part.compiled.name for part in parts]
    channels = [channel for part in parts for channel in part.compiled.channels]
    for part in parts:
        if names.count(part.compiled.name) > 1:
            problem = f"two of your parts here are called {part.compiled.name}. Each needs its own."
            raise KeyProblem(str(keys[part.kind]), problem)
        for channel in part.compiled.channels:
            if channels.count(channel) > 1:
                problem = f"two of these have telemetry called {channel.partition('_')[2]}."
                raise KeyProblem(str(keys[part.kind]), f"{problem} Rename one.")
    for name in section.settings.keys() - set(names):
        advice = suggestion(name, names) if names else f"It needs {min(keys.values())}."
        raise KeyProblem(f"{table}.settings.{name}", f"no function here has that name. {advice}")
    return [
        _with_settings(part, section.settings.get(name, {}), f"{table}.settings.{name}")
        for part, name in zip(parts, names, strict=True)
    ]


def _load(name: str, kind: str, folder: Path, key: str) -> OwnChoice:
    from gnc.own.part import load_part

    try:
        return OwnChoice(name, folder.resolve(), load_part(name, kind, [folder]), {})
    except ValueError as error:
        raise KeyProblem(key, str(error)) from None


def _with_settings(part: OwnChoice, given: Mapping[str, Any], key: str) -> OwnChoice:
    return part._replace(settings=_settings(part.name, part.compiled.settings, given, key))


def _settings(
    name: str, defaults: Mapping[str, Any], given: Mapping[str, Any], table: str
) -> dict[str, Any]:
    from gnc.own.fields import converted

    settings = dict(defaults)
    for key, value in given.items():
        if key not in settings:
            advice = suggestion(key, settings) if settings else "It declares none."
            raise KeyProblem(f"{table}.{key}", f"{name} has no such setting. {advice}")
        try:
            settings[key] = converted(value, settings[key])
        except ValueError as error:
            raise KeyProblem(f"{table}.{key}", f"{error}.") from None
    return settings
