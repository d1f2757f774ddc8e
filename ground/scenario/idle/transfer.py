"""The keys of a least-time transfer that a scenario leaves idle."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from ground.mission.orbit import OrbitMission


def transfer_needs(mission: OrbitMission, written: Collection[str]) -> Iterator[tuple[str, str]]:
    """The default law's keys that are idle here, and what each needs."""
    guidance = mission.guidance
    if "transfer" not in guidance.options:
        return
    if guidance.change or not (guidance.target or guidance.hold):
        yield "transfer", "it needs a `target`"
        return
    if "transfer" in written and not _has_a_choice(mission):
        yield (
            "transfer",
            "feedback alone keeps this orbit. It needs a `target` elsewhere",
        )
    if "seed" in written and mission.starts_in_flight and guidance.target:
        from ground.laws.tables.transfer import flies_least_time

        if flies_least_time(mission):
            yield "seed", 'the board plans an uploaded transfer. It needs transfer = "straight"'


def _has_a_choice(mission: OrbitMission) -> bool:
    """Whether "least-time" would give either its own law or a warning."""
    from ground.laws.tables.transfer import fallback_warnings, flies_least_time

    options = mission.guidance.options | {"transfer": "least-time"}
    asked = mission.with_phase(guidance=replace(mission.guidance, options=options))
    return flies_least_time(asked) or bool(fallback_warnings(asked))
