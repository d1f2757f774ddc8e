"""Each of a scenario's [[phases]] as the keys of a scenario of one regime."""

from copy import deepcopy
from typing import Any

from ground.regimes.regime import Regime
from ground.regimes.registry import REGIMES
from ground.scenario.schema import regime_of, takes
from ground.sections.problems import KeyProblem
from ground.sections.spelling import suggestion

Keys = dict[str, Any]

PHASE_KEYS = (
    "name", "until", "duration_days", "step_s", "guidance", "cruise", "system", "reference",
    "environment", "orbit",
)  # fmt: skip
_IN_A_PHASE = "each phase has its own. Move it into one of the [[phases]]."
_NOT_WITH_PHASES = {
    "until": _IN_A_PHASE,
    "duration_days": _IN_A_PHASE,
    "duration_orbits": "each phase has its own duration_days. Give those.",
    "uploads": "the ground uploads a table for each phase. Give the new guidance a phase.",
    "commands": "stored commands are not carried from one phase's table to the next.",
    "attitude.slews": "these try the attitude loop on one clock, and each phase has its own.",
    **dict.fromkeys(
        ("sensors.gnss", "sensors.tle", "sensors.clock"),
        "this serves one orbit of the Earth, and cannot fly with [[phases]]. Give"
        " truth.position_noise_km and truth.velocity_noise_m_s.",
    ),
}
_OF_AN_ORBIT = {"body", "frame"}
_OF_THE_WHOLE = ("phases", "campaign", "expect")
_OF_THE_START = ("injection", *(regime.keys.table for regime in REGIMES))


def phase_names(keys: Keys) -> tuple[str, ...]:
    """Raises KeyProblem for a key that [[phases]] do not take, in them or beside them."""
    for dotted, reason in _NOT_WITH_PHASES.items():
        table, _, key = dotted.rpartition(".")
        if key in (keys.get(table, {}) if table else keys):
            raise KeyProblem(dotted, reason)
    names: list[str] = []
    for index, phase in enumerate(keys["phases"]):
        for key in phase.keys() - set(PHASE_KEYS):
            shared = f"All phases share one [{key}]. Move it above the first [[phases]]."
            advice = shared if key in _shared_tables() else suggestion(key, PHASE_KEYS)
            raise KeyProblem(f"phases.{key}", f"unknown key. {advice}", index)
        if not (isinstance(name := phase.get("name"), str) and 0 < len(name.strip()) <= 200):
            problem = 'each phase needs one of up to 200 characters, as in name = "cruise".'
            raise KeyProblem("phases.name", problem, index)
        if name in names:
            raise KeyProblem("phases.name", "an earlier phase has this name. Give another.", index)
        if isinstance(orbit := phase.get("orbit"), dict) and (extra := orbit.keys() - _OF_AN_ORBIT):
            problem = "a phase starts where the last one ended, and takes only body and frame."
            raise KeyProblem(f"phases.orbit.{min(extra)}", problem, index)
        names.append(name)
    return tuple(names)


def phase_regimes(keys: Keys) -> list[Regime]:
    """A phase that names none goes on as the last one leads it to."""
    regimes: list[Regime] = []
    for index, phase in enumerate(keys["phases"]):
        if len(tables := [each.keys.table for each in REGIMES if each.keys.table in phase]) > 1:
            problem = f"{tables[0]} is also given. Give each a phase of its own."
            raise KeyProblem(f"phases.{tables[1]}", problem, index)
        usual = regime_of([regimes[-1].keys.leads_to]) if regimes else regime_of(keys)
        if not (regime := regime_of(phase) or usual):
            problem = "give the [orbit] that the mission starts from, or a cruise or a reference."
            raise KeyProblem("phases", problem, index)
        regimes.append(regime)
    return regimes


def start_keys(keys: Keys, regime: Regime) -> Keys | None:
    """Those of the start alone, if it is of another regime than the first phase."""
    if (start := regime_of(keys)) in (None, regime):
        return None
    return {key: keys[key] for key in ("epoch", "sail", start.keys.table) if key in keys}


def keys_of_phase(keys: Keys, regimes: list[Regime], index: int) -> Keys:
    """The phase's own, over those of the scenario that its regime takes."""
    regime, phases = regimes[index], keys["phases"]
    own = {key: value for key, value in phases[index].items() if key != "name"}
    table = regime.keys.table
    if index and regimes[index - 1].keys.table == table and table not in own:
        last = keys_of_phase(keys, regimes, index - 1)
        own = {key: last[key] for key in regime.keys.kept if key in last} | own
    left_out = *_OF_THE_WHOLE, *(_OF_THE_START if index else ())
    shared = {key: x for key, x in keys.items() if key not in left_out and takes(regime, key)}
    for name, section in shared.items():
        if isinstance(section, dict):
            shared[name] = {k: x for k, x in section.items() if takes(regime, f"{name}.{k}")}
    if {"change", "target", "hold"} & set(own.get("guidance") or ()):  # a goal is given whole
        goal = "change", "target", "hold", "tolerance"
        shared["guidance"] = {k: x for k, x in shared.get("guidance", {}).items() if k not in goal}
    for name, value in own.items():
        is_table = isinstance(value, dict) and isinstance(shared.get(name), dict)
        shared[name] = shared[name] | value if is_table else value
    if "back_optics" in shared["sail"] and shared["sail"].get("lit_face", "best") == "best":
        shared["sail"] = shared["sail"] | {"lit_face": "front"}  # the same face all the way
    return deepcopy(shared)


def untaken_keys(keys: Keys, regimes: list[Regime]) -> list[str]:
    """The scenario's own that go into no phase, and do not state the start."""
    taken = [
        keys_of_phase(keys | {"phases": [{}] * len(regimes)}, regimes, i)
        for i in range(len(regimes))
    ]
    taken.append(start_keys(keys, regimes[0]) or {})
    found = []
    for name in (name for name in keys if name not in _OF_THE_WHOLE):
        tables = [each[name] for each in taken if name in each]
        if not tables:
            found.append(name)
        elif isinstance(keys[name], dict):
            found += [f"{name}.{key}" for key in keys[name] if all(key not in x for x in tables)]
    return found


def _shared_tables() -> set[str]:
    return {key for regime in REGIMES for key in regime.keys.scenario.model_fields}
