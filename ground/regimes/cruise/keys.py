"""The keys of the [cruise] table."""

from datetime import date, datetime
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ground.astro.planets import PlanetName
from ground.errors import InputError
from ground.formats.text import parse_epoch
from ground.mission.cruise import CRUISE_OUTCOMES, CruisePhase
from ground.mission.orbit import OrbitPhase
from ground.regimes.regime import Keys
from ground.sections.keys import GuidanceSection, Scenario
from ground.sections.section import Angle, ObjectName, Section


def _as_moment(value: Any) -> Any:
    """A quoted epoch, or a bare date, is read as the scenario's own is."""
    try:
        return parse_epoch(str(value), "") if type(value) in (str, date) else value
    except InputError:
        return value


class EndSection(Section):
    """Elements on the ecliptic, or a file."""

    name: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    file: str | None = None
    object: int | ObjectName | None = None  # a spacecraft's NAIF code is negative
    a_au: Annotated[float, Field(ge=0.02, le=100)] | None = None
    e: Annotated[float, Field(ge=0, le=0.99)] | None = None
    i_deg: Annotated[float, Field(ge=0, le=175)] | None = None
    raan_deg: Angle | None = None
    argp_deg: Angle | None = None
    true_anomaly_deg: Angle | None = None
    mean_anomaly_deg: Angle | None = None
    epoch: Annotated[datetime | None, BeforeValidator(_as_moment)] = None


# `from` is a keyword, so the class statement cannot name it.
_Ends: Any = type(
    "_Ends",
    (Section,),
    {
        "__annotations__": {"from": EndSection | PlanetName | None, "to": EndSection | PlanetName},
        "from": None,  # a phase may start where the last one ended
    },
)


class CruiseSection(_Ends):
    rendezvous: bool | None = None
    fixed_target: bool = False
    excess_speed_km_s: Annotated[float, Field(ge=0, le=15)] = 0.0
    min_distance_au: Annotated[float, Field(ge=0.02, le=100)] = 0.25
    thrust_margin: Annotated[float, Field(ge=0, le=0.5)] = 0.02
    third_bodies: Annotated[list[PlanetName], Field(max_length=20)] | None = None
    redesign: bool = True
    redesign_km: Annotated[float, Field(ge=1, le=1e9)] = 5000.0
    contact_days: Annotated[float, Field(gt=0, le=3650)] = 7.0
    delay_days: Annotated[float, Field(ge=0, le=3650)] = 2.0


class CruiseScenario(Scenario):
    cruise: CruiseSection


KEYS = Keys(
    table=CruisePhase.table,
    title="a [cruise]",
    scenario=CruiseScenario,
    guidance=GuidanceSection,
    shared=("injection", "guidance.estimator"),
    extras=("output", "campaign.window_days", "campaign.every_days"),
    outcomes=CRUISE_OUTCOMES,
    endings=("arrival",),
    usual_campaign=lambda scenario: "designs" if scenario.campaign.vary else "departures",
    leads_to=OrbitPhase.table,
    designed=(
        "cruise.from", "cruise.to", "cruise.excess_speed_km_s", "cruise.min_distance_au",
        "sail.max_slew_deg_s",
    ),
)  # fmt: skip
