"""The kinds of mission, and the keys that each takes and some other does not."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import get_args

from ground.laws.law import GroundLaw
from ground.laws.registry import laws_for
from ground.mission.attitude import ATTITUDE_OUTCOMES
from ground.mission.cruise import CRUISE_OUTCOMES, CruiseMission
from ground.mission.orbit import FILTER_OUTCOMES, OUTCOMES, OrbitMission
from ground.mission.phase import ENDING_OUTCOMES, Ending
from ground.mission.three_body import TRACKING_OUTCOMES, ThreeBodyMission


@dataclass(frozen=True)
class Kind:
    name: str
    tables: tuple[str, ...]
    shared_keys: tuple[str, ...]  # of [guidance]
    laws: list[GroundLaw]
    outcomes: tuple[str, ...]
    endings: tuple[str, ...]
    # Dotted keys that the other kinds refuse with a reason of their own, or warn of as idle.
    extras: tuple[str, ...]

    @property
    def keys(self) -> set[str]:
        """Its tables, and its dotted keys of [guidance]."""
        guidance = *self.shared_keys, *(key for law in self.laws for key in law.keys)
        return {*self.tables, *(f"guidance.{key}" for key in guidance)}

    def takes(self, dotted: str) -> bool:
        """Whether it has a use for this key of the schema, and for the tables that hold it."""
        return self._unused.isdisjoint(accumulate(dotted.split("."), "{}.{}".format))

    @cached_property
    def _unused(self) -> set[str]:
        every = {key for kind in KINDS.values() for key in (*kind.keys, *kind.extras)}
        return every - self.keys - {*self.extras}


def _of_campaign(keys: str) -> list[str]:
    return [f"campaign.{key}" for key in keys.split()]


_NOT_OF_CRUISE = ("duration_orbits", "attitude", "uploads", "guidance.settings")

ORBIT = Kind(
    "an [orbit]",
    ("orbit", "environment", "navigation"),
    ("change", "hold", "target", "density", "method", "look_ahead", "min_periapsis_km"),
    laws_for(OrbitMission),
    (*OUTCOMES, *ENDING_OUTCOMES, *FILTER_OUTCOMES, *ATTITUDE_OUTCOMES),
    get_args(Ending),
    (
        *_NOT_OF_CRUISE,
        "output",
        *_of_campaign("altitude_km ltan_h characteristic_acceleration_mm_s2 f107"),
    ),
)
THREE_BODY = Kind(
    "a [reference]",
    ("system", "reference", "actuators", "injection"),
    ("actuators", "state_weights", "control_weights", "gains", "estimator"),
    laws_for(ThreeBodyMission),
    (*TRACKING_OUTCOMES, *ATTITUDE_OUTCOMES),
    ("arrival",),
    (
        *_NOT_OF_CRUISE,
        "attitude.blades",
        *_of_campaign("radii actuator_sets population generations within_km"),
    ),
)
CRUISE = Kind(
    "a [cruise]",
    ("cruise", "injection"),
    ("estimator",),
    laws_for(CruiseMission),
    CRUISE_OUTCOMES,
    ("arrival",),
    ("output", *_of_campaign("window_days every_days")),
)
KINDS = {"orbit": ORBIT, "reference": THREE_BODY, "cruise": CRUISE}  # by the table that tells


def kind_of(tables: Collection[str]) -> Kind | None:
    return next((kind for table, kind in KINDS.items() if table in tables), None)


def foreign_keys(tables: Collection[str]) -> set[str]:
    """The tables and dotted keys that a scenario with these tables is refused for."""
    if (kind := kind_of(tables)) is None:
        return set()
    keys = {key for other in KINDS.values() for key in other.keys} - kind.keys
    return keys | {"attitude.blades"} if kind is ORBIT else keys
