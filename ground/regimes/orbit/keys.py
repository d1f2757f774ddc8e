"""The keys of a scenario with an [orbit], with their units and ranges."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field

from ground.astro.gravity import MAX_DEGREE
from ground.astro.third_bodies import ThirdBody
from ground.laws.law import Positive
from ground.mission.orbit import FILTER_OUTCOMES, OUTCOMES, Navigation, OrbitPhase, Shadow
from ground.mission.phase import ENDING_OUTCOMES, Ending
from ground.regimes.regime import Keys
from ground.sections.keys import Flux, GuidanceSection, Inclination, Scenario
from ground.sections.section import Angle, Fraction, ObjectName, Section

USUAL_AP = 15.0
NEEDS_FILTER = "it needs the orbit filter: a law that steers, with navigation.filter = true"
# Pairs of keys that state one element.
ALTERNATIVES = (
    ("a_km", "altitude_km"),
    ("raan_deg", "ltan_h"),
    ("true_anomaly_deg", "mean_anomaly_deg"),
)


class BodySection(Section):
    name: str = "the body"
    mu_km3_s2: Positive
    radius_km: Positive
    j2: Annotated[float, Field(ge=-0.5, le=0.5)] = 0.0
    sun_distance_au: Annotated[float, Field(ge=0.02, le=500)] = 1.0
    pole_right_ascension_deg: Angle = 270.0
    pole_declination_deg: Annotated[float, Field(ge=-90, le=90)] = 90.0
    rotation_period_h: Annotated[float, Field(ge=0.01, le=1e7)] | None = None
    prime_meridian_deg: Angle = 0.0
    albedo: Fraction = 0.1
    uniform_infrared: Fraction = 0.0


class OrbitSection(Section):
    file: str | None = None
    object: ObjectName | None = None
    earth_orientation: Literal["iers", "none"] = "iers"
    body: BodySection | Literal["earth", "moon", "mars", "venus", "mercury", "sun"] = "earth"
    frame: Literal["equator", "eme2000", "ecliptic", "sun"] = "equator"
    a_km: Positive | None = None
    altitude_km: Positive | None = None
    e: Annotated[float, Field(ge=0, lt=1)] = 0.0
    i_deg: Inclination | Literal["sun-synchronous"] = 0.0
    raan_deg: Angle = 0.0
    ltan_h: Annotated[float, Field(ge=0, le=24)] | None = None
    argp_deg: Angle = 0.0
    gamma1_deg: Angle = 0.0
    gamma2_deg: Inclination = 0.0
    gamma3_deg: Angle = 0.0
    true_anomaly_deg: Angle = 0.0
    mean_anomaly_deg: Angle | None = None


class GravitySection(Section):
    degree: Annotated[int, Field(ge=2, le=MAX_DEGREE)]
    order: Annotated[int, Field(ge=0, le=MAX_DEGREE)] | None = None
    file: str | None = None


class EnvironmentSection(Section):
    gravity: GravitySection | None = None
    third_bodies: list[ThirdBody] = []
    planetary_radiation: bool = False
    j2: bool = True
    c22: bool = False
    shadow: Shadow = "conical"
    sun: Literal["ephemeris", "fixed"] = "ephemeris"
    sun_distance_scaling: bool = True
    atmosphere: Literal["none", "nrlmsise-00"] = "none"
    atmosphere_rotates: bool = True
    space_weather: str | None = None
    f107: Flux = 150.0
    f107_mean: Flux | None = None
    ap: Annotated[float, Field(ge=0, le=400)] | Literal["three-hourly"] = USUAL_AP
    density_segments: Annotated[int, Field(ge=1, le=10_000)] | None = None
    density_nodes: Annotated[int, Field(ge=2, le=100)] = 4
    reentry_km: Annotated[float, Field(ge=80, le=1000)] = 120.0


class NavigationSection(Section):
    filter: bool | None = None
    position_noise_km: Annotated[float, Field(ge=0, le=1e6)] | None = None
    velocity_noise_m_s: Annotated[float, Field(ge=0, le=1e4)] | None = None
    thrust_uncertainty: Annotated[float, Field(ge=0, le=10)] = Navigation.thrust
    drag_uncertainty: Annotated[float, Field(ge=0, le=10)] = Navigation.drag
    film_uncertainty: Annotated[float, Field(ge=0, le=1)] | None = None
    max_outage_s: Annotated[float, Field(ge=0, le=1e10)] | None = None
    estimator: str | None = None
    settings: dict[str, Any] = {}  # of that estimator, which declares their types


class OrbitGuidanceSection(GuidanceSection):
    density: Literal["fitted", "truth"] = "fitted"
    method: Literal["search", "point"] = "search"
    look_ahead: bool = True
    target: dict[str, float] = {}
    change: dict[str, Annotated[float, Field(ge=-1e18, le=1e18)]] = {}
    hold: list[str] = []
    min_periapsis_km: Positive | None = None


class OrbitScenario(Scenario):
    orbit: OrbitSection
    environment: EnvironmentSection = EnvironmentSection()
    navigation: NavigationSection = NavigationSection()


KEYS = Keys(
    table=OrbitPhase.table,
    title="an [orbit]",
    scenario=OrbitScenario,
    guidance=OrbitGuidanceSection,
    shared=(),
    extras=(
        "duration_orbits", "output", "campaign.altitude_km", "campaign.ltan_h",
        "campaign.characteristic_acceleration_mm_s2", "campaign.f107",
    ),
    outcomes=(*OUTCOMES, *ENDING_OUTCOMES, *FILTER_OUTCOMES),
    endings=get_args(Ending),
    usual_campaign=lambda _: "sweep",
    leads_to=OrbitPhase.table,
    kept=("environment",),
    swept=(
        "orbit.file", "orbit.object", "orbit.e", "orbit.argp_deg", "orbit.true_anomaly_deg",
        "orbit.mean_anomaly_deg", "orbit.gamma1_deg", "orbit.gamma2_deg", "orbit.gamma3_deg",
    ),
    alternatives=tuple((f"orbit.{first}", f"orbit.{second}") for first, second in ALTERNATIVES),
)  # fmt: skip
