"""`change` and `hold` become the elements that guidance works on."""

import math
from pathlib import Path

from gnc.physics.element_names import ELEMENTS, GROUPS
from ground.laws.law import GroundLaw
from ground.laws.own import is_own
from ground.mission.element_keys import KEYS, to_planner_units
from ground.mission.orbit import Orbit, OrbitGuidance, OrbitPhase
from ground.mission.phase import Ending
from ground.regimes.orbit.keys import OrbitGuidanceSection
from ground.regimes.registry import find_regime
from ground.sections.own_parts import law_options
from ground.sections.problems import KeyProblem
from ground.sections.spelling import suggestion

_RANGES: dict[str, tuple[float, float]] = {
    "e": (0, 0.999),
    "i_deg": (0, 180),
    "gamma2_deg": (0, 180),
    "ex": (-1, 1),
    "ey": (-1, 1),
}


def build_goal(
    section: OrbitGuidanceSection, orbit: Orbit, until: Ending | None, folder: Path
) -> OrbitGuidance:
    law = find_regime(OrbitPhase.regime).law(section.law)
    section = _for_ending(section, law, orbit, until)
    for key in section.tolerance:
        if key not in KEYS.values():
            advice = suggestion(key, list(KEYS.values()))
            raise KeyProblem(f"guidance.tolerance.{key}", f"unknown element. {advice}")
    for name in section.change:
        if name not in ELEMENTS:
            raise KeyProblem(
                f"guidance.change.{name}", f"unknown element. {suggestion(name, ELEMENTS)}"
            )
    if section.change and not any(section.change.values()):
        raise KeyProblem("guidance.change", "say which way to move, as in change = { a = 1 }.")
    if section.change and section.target:
        raise KeyProblem(
            "guidance.target", "give a direction to `change` in, or a target, not both."
        )
    if (only := law.only_changes) and (list(section.change) != [only] or section.hold):
        key = "target" if section.target else "hold" if section.hold else "change"
        raise KeyProblem(
            f"guidance.{key}",
            f"the {law.name} law changes {only} alone. Give change = {{ {only} = 1 }} or"
            f' {{ {only} = -1 }} and no other goal, or use law = "per-orbit".',
        )
    if section.change and section.hold and law.has_goal and not (law.plans or is_own(law.name)):
        raise KeyProblem(
            "guidance.hold", f'the {law.name} law cannot hold elements. Use law = "per-orbit".'
        )
    if until == "arrival" and not (section.target and law.has_goal):
        raise KeyProblem(
            "until", '"arrival" needs a guidance.target, and a law that steers for it.'
        )
    target = dict(_target_entry(key, value, orbit) for key, value in section.target.items())
    named = {*section.change, *section.hold, *target}
    groups: dict[str, tuple[str, ...]] = dict(GROUPS)
    # An element that is zero stays zero only if its whole vector does.
    if orbit.e < 1e-6 and not named & {"argp", "gamma3"}:
        groups["e"] = GROUPS["eccentricity-vector"]
    if abs(orbit.perifocal[2] @ orbit.axes[2]) > 1 - 1e-12 and "raan" not in named:
        groups["i"] = GROUPS["inclination-vector"]
    hold: list[str] = []
    for name in section.hold:
        if name not in ELEMENTS and name not in groups:
            advice = suggestion(name, [*ELEMENTS, *GROUPS])
            raise KeyProblem("guidance.hold", f"{name!r} is not an element. {advice}")
        hold += groups.get(name, (name,))
    for name in hold:
        if section.change.get(name) or name in target:
            other = "target" if target else "change"
            raise KeyProblem("guidance.hold", f"{name} is also in `{other}`. Remove it from one.")
    # A circular or equatorial target has no angle to go with it. (ix, iy) vanishes only at the end
    # of the inclination's range that is nearer to the first orbit; the other end stays an `i`.
    near_end = 0.0 if orbit.perifocal[2] @ orbit.axes[2] >= 0 else math.pi
    for name, end, vector in (
        ("e", 0, "eccentricity-vector"),
        ("i", near_end, "inclination-vector"),
    ):
        if target.get(name) == end:
            del target[name]
            target |= dict.fromkeys(GROUPS[vector], 0.0)
    return OrbitGuidance(
        law=law.name,
        change=dict(section.change),
        hold=tuple(dict.fromkeys(hold)),
        target=target,
        density=section.density,
        method=section.method,
        look_ahead=section.look_ahead,
        options=law_options(law, section, folder),
        is_guided=law.has_goal,
        plans=law.plans,
        tolerance=dict(section.tolerance),
        hold_as_asked=tuple(section.hold),
        min_periapsis=section.min_periapsis_km and 1e3 * section.min_periapsis_km,
        least_share=section.least_share,
    )


def _for_ending(
    section: OrbitGuidanceSection, law: GroundLaw, orbit: Orbit, until: Ending | None
) -> OrbitGuidanceSection:
    """With nothing else to do, guidance heads for the ending."""
    if until in (None, "arrival") or section.change or section.target:
        return section
    # On an ellipse it is the periapsis that must come down, and that is the cheaper.
    name = "a" if until == "escape" or orbit.e < 0.05 else "periapsis"
    name = law.only_changes or name
    cannot_hold = not law.plans or name in section.hold
    if not law.has_goal or (section.hold and cannot_hold):
        return section
    return section.model_copy(update={"change": {name: 1.0 if until == "escape" else -1.0}})


def _target_entry(key: str, value: float, orbit: Orbit) -> tuple[str, float]:
    names = {unit_key: name for name, unit_key in KEYS.items()}
    if key not in names:
        raise KeyProblem(f"guidance.target.{key}", f"unknown element. {suggestion(key, names)}")
    low, high = _RANGES.get(key, (-3600, 3600))
    if key.endswith("_km"):
        low, high = orbit.body.radius / 1e3, 1e12
    if not low <= value <= high:
        raise KeyProblem(f"guidance.target.{key}", f"this should be from {low:g} to {high:g}.")
    return names[key], float(to_planner_units(key, value))
