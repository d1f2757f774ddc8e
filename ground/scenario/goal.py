"""`change` and `hold` become the elements that guidance works on."""

from gnc.physics.element_names import ELEMENTS, GROUPS
from ground.scenario.mission import Orbit, PerOrbitGuidance
from ground.scenario.problems import KeyProblem, suggestion
from ground.scenario.schema import GuidanceSection


def build_goal(section: GuidanceSection, orbit: Orbit) -> PerOrbitGuidance:
    for name in section.change:
        if name not in ELEMENTS:
            raise KeyProblem(
                f"guidance.change.{name}", f"unknown element. {suggestion(name, ELEMENTS)}"
            )
    if not any(section.change.values()):
        raise KeyProblem("guidance.change", "say which way to move, as in change = { a = 1 }.")
    named = {*section.change, *section.hold}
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
        if section.change.get(name):
            raise KeyProblem("guidance.hold", f"{name} is also in `change`. Remove it from one.")
    return PerOrbitGuidance(dict(section.change), tuple(dict.fromkeys(hold)))
