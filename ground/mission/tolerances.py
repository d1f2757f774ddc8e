"""A mission's tolerances: on groups of orbital elements, or on the distance from a reference."""

import math

from gnc.physics.element_names import GROUPS
from ground.digits import round_to_digits
from ground.mission.element_keys import KEYS
from ground.mission.orbit import OrbitGuidance
from ground.mission.three_body import ThreeBodyMission

# The tolerance keys that also stand for the length of a vector.
VECTORS = {"e": GROUPS["eccentricity-vector"], "i_deg": GROUPS["inclination-vector"]}


def held_elements(guidance: OrbitGuidance) -> tuple[str, ...]:
    """A rate of zero in `change` is a hold too."""
    return *guidance.hold, *(name for name, rate in guidance.change.items() if not rate)


def tolerance_groups(guidance: OrbitGuidance) -> list[tuple[str, tuple[str, ...], bool]]:
    """Each tolerance's key, its elements, and whether they are held and not targeted.

    A whole vector has one tolerance, on its length, unless its parts are given their own.
    """
    groups: list[tuple[str, tuple[str, ...], bool]] = []
    for names, is_held in ((tuple(guidance.target), False), (held_elements(guidance), True)):
        free = set(names) - set(guidance.tolerance)
        whole = {key: parts for key, parts in VECTORS.items() if free.issuperset(parts)}
        taken = {part for parts in whole.values() for part in parts}
        groups += [(KEYS[name], (name,), is_held) for name in names if name not in taken]
        groups += [(key, parts, is_held) for key, parts in whole.items()]
    return groups if guidance.is_guided else []


_TOLERANCE = 0.015  # of the Hill radius, unless the scenario gives one


def tolerance_km(mission: ThreeBodyMission, step: int = 0) -> float:
    """How near its reference is on station. An upload that states it changes it from then on."""
    for phase in reversed(mission.phases):
        if phase.first_step <= max(step, mission.first_step) and phase.guidance.tolerance:
            return phase.guidance.tolerance / 1e3
    return round_to_digits(_TOLERANCE * mission.system.reach * mission.system.distance / 1e3, 3)


def starts_on_station(mission: ThreeBodyMission) -> bool:
    """Whether the injection alone would swing the sail by under a tenth of its tolerance."""
    position, velocity = math.hypot(*mission.injection[:3]), math.hypot(*mission.injection[3:])
    return position + velocity * mission.system.time_unit / 2 < 100 * tolerance_km(mission)
