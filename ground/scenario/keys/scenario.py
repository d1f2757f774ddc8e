"""The keys of a scenario file, with their units and ranges."""

from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WrapValidator, create_model

from gnc.messages.attitude import MAX_WHEELS
from gnc.messages.step import MAX_BLADES, MAX_PANELS
from ground.astro.gravity import MAX_DEGREE
from ground.astro.third_bodies import ThirdBody
from ground.laws.law import Positive, Triple
from ground.laws.own import is_own
from ground.laws.registry import ground_laws
from ground.mission.orbit import Shadow
from ground.mission.phase import Ending
from ground.scenario.keys.attitude import AttitudeSection
from ground.scenario.keys.cruise import CruiseSection
from ground.scenario.keys.navigation import NavigationSection
from ground.scenario.keys.section import Angle, ObjectName, Section, dotted_keys

FORMAT_VERSION = 1
USUAL_AP = 15.0

Fraction = Annotated[float, Field(ge=0, le=1)]
Share = Annotated[float, Field(gt=0, lt=1)]
Flux = Annotated[float, Field(ge=50, le=400)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
Preset = Literal["ideal", "jpl-square", "nea-scout"]
Actuator = Literal["attitude", "heliogyro", "rcd", "vanes"]
Study = Literal[
    "attraction",
    "comparison",
    "tuning",
    "sweep",
    "dispersion",
    "designs",
    "monte-carlo",
    "departures",
]
Inclination = Annotated[float, Field(ge=0, le=180)]
Version = Annotated[
    Literal["1.0", "2.0"],
    BeforeValidator(lambda v: f"{v:.1f}" if type(v) in (int, float) and v in (1, 2) else v),
]
# Dates become text, which a campaign's journal can hold and `epoch` accepts.
Varied = Annotated[
    float | int | str, BeforeValidator(lambda v: v.isoformat() if isinstance(v, date) else v)
]


class OpticsSection(Section):
    reflectivity: Fraction
    specular_fraction: Fraction
    front_emissivity: Fraction = 0.0
    back_emissivity: Fraction = 0.0
    front_non_lambertian: Fraction = 2 / 3
    back_non_lambertian: Fraction = 2 / 3


class SailSection(Section):
    optics: OpticsSection | Preset
    area_m2: Positive | None = None
    mass_kg: Positive | None = None
    characteristic_acceleration_mm_s2: Positive | None = None
    lightness_number: Positive | None = None
    normal_accommodation: Fraction = 0.8
    tangential_accommodation: Fraction = 0.8
    thermal_speed_ratio: Fraction = 0.05
    max_slew_deg_s: Positive | None = None
    max_cone_deg: Annotated[float, Field(ge=1, le=90)] | None = None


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
    body: BodySection | Literal["earth", "moon", "mars", "venus", "sun"] = "earth"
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


if TYPE_CHECKING:

    class _LawKeys(Section):
        law: str | None = None

else:
    _OR_OWN = WrapValidator(lambda name, as_listed: name if is_own(name) else as_listed(name))
    _LawKeys = create_model(
        "_LawKeys",
        __base__=Section,
        law=(Annotated[Literal[tuple(ground_laws())] | None, _OR_OWN], None),
        **{key: field for law in ground_laws().values() for key, field in law.keys.items()},
    )


class GuidanceSection(_LawKeys):
    """With the keys that several laws share. Each law adds its own; see `ground.laws`."""

    actuators: Annotated[list[Actuator], Field(min_length=1)] = ["attitude"]
    state_weights: Annotated[list[Positive], Field(min_length=6, max_length=6)] | None = None
    control_weights: list[Positive] | None = None
    gains: Literal["riccati", "pointwise"] = "riccati"
    estimator: bool = True
    density: Literal["fitted", "truth"] = "fitted"
    method: Literal["search", "point"] = "search"
    look_ahead: bool = True
    target: dict[str, float] = {}
    change: dict[str, Annotated[float, Field(ge=-1e18, le=1e18)]] = {}
    hold: list[str] = []
    tolerance: dict[str, Positive] = {}
    min_periapsis_km: Positive | None = None
    least_share: Annotated[float, Field(gt=0, le=1)] = 0.05
    settings: dict[str, Any] = {}  # of a user's law, which declares their types


class SystemSection(Section):
    planet: Literal["earth", "venus", "mars"] = "earth"
    mass_ratio: Annotated[float, Field(ge=1e-10, le=0.5)] | None = None
    eccentricity: Annotated[float, Field(ge=0, le=0.5)] | bool = False
    third_bodies: Annotated[list[str], Field(max_length=20)] = []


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


class InjectionSection(Section):
    position_km: Triple = [0.0, 0.0, 0.0]
    velocity_m_s: Triple = [0.0, 0.0, 0.0]


class ActuatorsSection(Section):
    level: Literal["ideal", "hardware"] = "ideal"
    heliogyro_range: Share = 0.1
    vane_range: Share = 0.028
    reflectivity_range: Share = 0.05
    max_lightness_rate_per_day: Positive | None = None
    max_reflectivity_rate_per_day: Positive | None = None
    blades: Annotated[int, Field(ge=2, le=MAX_BLADES, multiple_of=2)] = 4
    max_blade_pitch_deg: Annotated[float, Field(gt=0, le=90)] = 60.0
    max_blade_rate_deg_s: Positive | None = None
    panels: Annotated[int, Field(ge=2, le=MAX_PANELS, multiple_of=2)] = 16
    max_panel_switches: Annotated[int, Field(ge=2, le=MAX_PANELS)] | None = None


class TruthSection(Section):
    optics: OpticsSection | Preset | None = None
    lightness_factor: Annotated[float, Field(gt=0, le=100)] = 1.0
    reflectivity_loss: Fraction = 0.0
    loss_years: Positive = 5.0
    position_noise_km: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    velocity_noise_m_s: Annotated[float, Field(ge=0, le=1e4)] = 0.0
    seed: Seed = 0


class DistributionSection(Section):
    kind: Literal["normal", "uniform", "log-normal", "triangular"]
    mean: float | None = None
    median: float | None = None
    mode: float | None = None
    sigma: Positive | None = None
    min: float | None = None
    max: float | None = None


class CampaignSection(Section):
    kind: Study | None = None
    runs: Annotated[int, Field(ge=1, le=10_000_000)] = 100
    radii: Annotated[list[Annotated[float, Field(gt=0, le=1)]], Field(max_length=100)] = []
    vary: dict[str, Annotated[list[Varied], Field(min_length=1)]] = {}
    distributions: Annotated[
        dict[str, DistributionSection], Field(max_length=200), BeforeValidator(dotted_keys)
    ] = {}
    actuator_sets: Annotated[
        list[Annotated[list[Actuator], Field(min_length=1)]], Field(max_length=32)
    ] = []
    population: Annotated[int, Field(ge=5, le=1000)] = 12
    generations: Annotated[int, Field(ge=1, le=1000)] = 8
    seed: Seed = 0
    altitude_km: list[Annotated[float, Field(ge=150, le=5000)]] = []
    ltan_h: list[Annotated[float, Field(ge=0, le=24)]] = []
    characteristic_acceleration_mm_s2: list[Positive] = []
    f107: list[Flux] = []
    within_km: Positive | None = None
    window_days: Annotated[float, Field(ge=0, le=36_525)] = 720.0
    every_days: Annotated[float, Field(ge=0.01, le=36_525)] = 30.0


class BenchSection(Section):
    deadline_s: Positive | None = None
    agreement_rad: Positive = 1e-9
    speed: Positive | None = None
    patience_s: Annotated[float, Field(gt=0, le=86_400)] | None = None
    silence_s: Annotated[float, Field(gt=0, le=1e9)] | None = None


class OutputSection(Section):
    oem_version: Version = "2.0"
    aem_version: Version = "2.0"


class FaultSection(Section):
    kind: Literal[
        "flip-bit", "drop-byte", "lose-frame", "repeat-frame", "delay-frame", "console-text",
        "nan-state", "impossible-state", "stale-state", "jumping-state", "restart-board", "silence",
        "stuck-attitude", "stuck-lightness", "stuck-reflectivity", "failed-wheel", "dead-gyro",
    ]  # fmt: skip
    probability: Fraction | None = None
    at_step: Annotated[int, Field(ge=0)] | None = None
    steps: Annotated[int, Field(ge=1)] = 1
    jump_km: Annotated[float, Field(gt=0, le=1e9)] | None = None
    wheel: Annotated[int, Field(ge=1, le=MAX_WHEELS)] | None = None


class UploadSection(Section):
    at_step: Annotated[int, Field(ge=1)]
    guidance: GuidanceSection


class Bounds(Section):
    min: float | None = None
    max: float | None = None


class Scenario(Section):
    format: Annotated[int, Field(ge=1)] = 1
    name: Annotated[str, Field(max_length=200)] | None = None
    epoch: datetime | None = None
    duration_days: Positive | None = None
    duration_orbits: Positive | None = None
    step_s: Positive | None = None
    until: Ending | None = None
    sail: SailSection
    orbit: OrbitSection | None = None
    system: SystemSection | None = None
    reference: ReferenceSection | None = None
    cruise: CruiseSection | None = None
    environment: EnvironmentSection = EnvironmentSection()
    guidance: GuidanceSection = GuidanceSection()
    actuators: ActuatorsSection = ActuatorsSection()
    attitude: AttitudeSection | None = None
    injection: InjectionSection = InjectionSection()
    truth: TruthSection = TruthSection()
    navigation: NavigationSection = NavigationSection()
    campaign: CampaignSection = CampaignSection()
    bench: BenchSection = BenchSection()
    output: OutputSection = OutputSection()
    faults: Annotated[list[FaultSection], Field(max_length=1000)] = []
    uploads: Annotated[list[UploadSection], Field(max_length=100)] = []
    expect: dict[str, Bounds] = {}
