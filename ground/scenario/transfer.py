"""The rules for a least-time transfer's keys: a floor that can be kept, and when each counts."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

from ground.mission.common import Mission
from ground.mission.orbit import OrbitMission
from ground.scenario.problems import KeyProblem


def require_floors(mission: Mission) -> None:
    """Raises KeyProblem for a floor that is of no use, or that no transfer could keep."""
    for part in (mission, *(later for _, later in mission.uploads)):
        if not isinstance(part, OrbitMission) or (floor := part.guidance.floor) is None:
            continue
        key, body = "uploads." * part.is_upload + "guidance.min_periapsis_km", part.orbit.body
        if floor <= body.radius:
            raise KeyProblem(
                key,
                f"this is not above the surface of {body.name}. It is measured from the centre,"
                f" and the radius is {body.radius / 1e3:,.1f} km.",
            )
        for whose, periapsis in _end_periapses(part).items():
            if floor > periapsis * (1 + 1e-12):
                raise KeyProblem(
                    key,
                    f"this is above the {whose} periapsis, {periapsis / 1e3:,.1f} km. Lower it.",
                )


def transfer_needs(mission: OrbitMission, written: Collection[str]) -> Iterator[tuple[str, str]]:
    """The default law's keys that are idle here, and what each needs."""
    guidance = mission.guidance
    if "transfer" not in guidance.options:
        return
    if guidance.change or not (guidance.target or guidance.hold):
        yield "transfer min_periapsis_km", "it needs a `target`"
        return
    if guidance.options["transfer"] == "straight":
        yield "min_periapsis_km", 'it needs transfer = "least-time"'
    if "transfer" in written and not _has_a_choice(mission):
        yield (
            "transfer",
            "feedback alone keeps this orbit. It needs a `target` elsewhere",
        )
    if "seed" in written and mission.is_upload and guidance.target:
        from ground.laws.tables.transfer import flies_least_time

        if flies_least_time(mission):
            yield "seed", 'the board plans an uploaded transfer. It needs transfer = "straight"'


def _has_a_choice(mission: OrbitMission) -> bool:
    """Whether "least-time" would give either its own law or a warning."""
    from ground.laws.tables.transfer import fallback_warnings, flies_least_time

    options = mission.guidance.options | {"transfer": "least-time"}
    asked = replace(mission, guidance=replace(mission.guidance, options=options))
    return flies_least_time(asked) or bool(fallback_warnings(asked))


def _end_periapses(mission: OrbitMission) -> dict[str, float]:
    """The ground cannot know where an upload starts. A target with no `e` may be circular."""
    from ground.design.orbit.posing import element_values

    target, ends = mission.guidance.target, {}
    if not mission.is_upload:
        ends["first orbit's mean"] = math.exp(element_values(mission, ("periapsis",))["periapsis"])
    e = target.get("e", math.hypot(target.get("ex", 0.0), target.get("ey", 0.0)))
    highest = math.exp(target.get("a", math.inf)) * (1 - e)
    return ends | {"target's": math.exp(target["periapsis"]) if "periapsis" in target else highest}
