"""The keys of a scenario with a [reference], with their units and ranges."""

from typing import Annotated, Literal

from pydantic import Field

from ground.laws.law import Positive, Triple
from ground.mission.three_body import TRACKING_OUTCOMES, ThreeBodyPhase
from ground.regimes.regime import Keys
from ground.sections.keys import GuidanceSection, Inclination, Scenario, Study
from ground.sections.section import Angle, Section


class SystemSection(Section):
    planet: Literal["earth", "venus", "mars"] = "earth"
    mass_ratio: Annotated[float, Field(ge=1e-10, le=0.5)] | None = None
    eccentricity: Annotated[float, Field(ge=0, le=0.5)] | bool = False
    third_bodies: Annotated[list[str], Field(max_length=20)] = []
    ephemeris: bool = False


class ReferenceSection(Section):
    kind: Literal["equilibrium", "halo", "pole-sitter", "transfer", "occultation"]
    from_day: Annotated[float, Field(ge=0, le=36_525)] = 0.0
    min_elevation_deg: Annotated[float, Field(ge=0, lt=90)] = 10.0
    min_latitude_deg: Annotated[float, Field(gt=0, le=90)] = 65.8
    margin_deg: Annotated[float, Field(ge=0, le=10)] = 0.005
    optimise: Literal["distance", "elevation", "lightness"] = "distance"
    gto_perigee_km: Annotated[float, Field(ge=100, le=50_000)] = 250.0
    gto_inclination_deg: Inclination = 6.0
    gto_argp_deg: Angle = 178.0
    fly_from: Literal["start", "second-phase", "insertion"] = "start"
    distance_km: Annotated[float, Field(ge=1e5, le=1e7)] | None = None
    coast_days: Annotated[float, Field(ge=0.5, le=100)] = 19.0
    min_sunlight_days: Annotated[float, Field(ge=0, le=100)] = 0.0
    pitch_deg: Annotated[float, Field(gt=-90, lt=90)] = 0.0
    azimuth_deg: Angle = 0.0
    position_km: Triple | None = None
    near: Literal["L1", "L2"] = "L1"
    height_km: Annotated[float, Field(ge=-1e8, le=1e8)] | None = None
    start: Triple | None = None
    natural: bool = False
    min_sun_angle_deg: Annotated[float, Field(ge=0, le=90)] = 0.0
    redesign: bool = True
    redesign_km: Annotated[float, Field(ge=1, le=1e9)] = 500.0
    contact_days: Annotated[float, Field(gt=0, le=365)] = 4.0
    delay_days: Annotated[float, Field(ge=0, le=365)] = 1.0


class TrackingSection(GuidanceSection):
    state_weights: Annotated[list[Positive], Field(min_length=6, max_length=6)] | None = None
    control_weights: list[Positive] | None = None
    gains: Literal["riccati", "pointwise"] = "riccati"


class LibrationScenario(Scenario):
    system: SystemSection | None = None
    reference: ReferenceSection


def _usual_campaign(scenario: LibrationScenario) -> Study:
    is_real = scenario.system and scenario.system.ephemeris
    return (
        "attraction" if scenario.reference.kind == "equilibrium" and not is_real else "dispersion"
    )


KEYS = Keys(
    table=ThreeBodyPhase.table,
    title="a [reference]",
    scenario=LibrationScenario,
    guidance=TrackingSection,
    shared=(
        "injection", "actuators", "attitude.blades", "guidance.actuators", "guidance.estimator",
    ),
    extras=(
        "duration_orbits", "campaign.radii", "campaign.actuator_sets", "campaign.population",
        "campaign.generations", "campaign.within_km",
    ),
    outcomes=TRACKING_OUTCOMES,
    endings=("arrival",),
    usual_campaign=_usual_campaign,
    leads_to=ThreeBodyPhase.table,
    kept=("reference", "system"),
    designed=("reference", "system.planet", "system.mass_ratio", "system.ephemeris"),
)  # fmt: skip
