"""The keys that regimes share, with their units and ranges."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, NamedTuple, get_args

from pydantic import BeforeValidator, Field

from gnc.messages.attitude import MAX_WHEELS
from gnc.messages.step import MAX_BLADES, MAX_PANELS
from ground.laws.law import Positive, Triple
from ground.mission.phase import Ending
from ground.sections.attitude_keys import AttitudeSection
from ground.sections.attitude_sensors_keys import (
    AttitudeFaultKeys,
    AttitudeSensorFault,
    AttitudeSensorKeys,
)
from ground.sections.commands_keys import CommandKeys, FaultTiming, UploadTiming
from ground.sections.orbit_sensors_keys import OrbitFaultKeys, OrbitSensorFault, OrbitSensorKeys
from ground.sections.pointing_keys import PointingKeys
from ground.sections.power_keys import PowerSection
from ground.sections.sail_keys import OpticsSection, Preset, SailSection
from ground.sections.section import Fraction, Section, dotted_keys

FORMAT_VERSION = 1

Share = Annotated[float, Field(gt=0, lt=1)]
Flux = Annotated[float, Field(ge=50, le=400)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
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


OwnNames = Annotated[list[str], Field(max_length=32)]  # each is "module:name"
SettingsByName = dict[str, dict[str, Any]]  # of each function in such a list


class GuidanceSection(Section):
    """Each regime adds its own keys, and so does each law."""

    law: str | None = None
    actuators: Annotated[list[Actuator], Field(min_length=1)] = ["attitude"]
    estimator: bool = True
    tolerance: dict[str, Positive] = {}
    least_share: Annotated[float, Field(gt=0, le=1)] = 0.05
    settings: dict[str, Any] = {}  # of a user's law, which declares their types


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
    back_optics: OpticsSection | Preset | None = None
    lightness_factor: Annotated[float, Field(gt=0, le=100)] = 1.0
    reflectivity_loss: Fraction = 0.0
    loss_years: Positive = 5.0
    position_noise_km: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    velocity_noise_m_s: Annotated[float, Field(ge=0, le=1e4)] = 0.0
    seed: Seed = 0
    forces: OwnNames = []
    torques: OwnNames = []
    settings: SettingsByName = {}


class SensorsSection(OrbitSensorKeys, AttitudeSensorKeys):
    own: OwnNames = []
    settings: SettingsByName = {}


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
    min_success: Annotated[float, Field(gt=0, le=1)] | None = None
    window_days: Annotated[float, Field(ge=0, le=36_525)] = 720.0
    every_days: Annotated[float, Field(ge=0.01, le=36_525)] = 30.0

    @property
    def chosen_kind(self) -> Study | None:
        """None for the one that is usual in the mission's regime."""
        return self.kind or ("monte-carlo" if self.distributions else None)


class BenchSection(Section):
    deadline_s: Positive | None = None
    agreement_rad: Positive = 1e-9
    speed: Positive | None = None
    patience_s: Annotated[float, Field(gt=0, le=86_400)] | None = None
    silence_s: Annotated[float, Field(gt=0, le=1e9)] | None = None
    checks: OwnNames = []
    settings: SettingsByName = {}


class OutputSection(Section):
    oem_version: Version = "2.0"
    aem_version: Version = "2.0"


class FaultSection(FaultTiming, OrbitFaultKeys, AttitudeFaultKeys):
    kind: Literal[
        "flip-bit", "drop-byte", "lose-frame", "repeat-frame", "delay-frame", "console-text",
        "nan-state", "impossible-state", "stale-state", "jumping-state", "restart-board", "silence",
        "stuck-attitude", "stuck-lightness", "stuck-reflectivity", "failed-wheel", "dead-gyro",
        OrbitSensorFault, AttitudeSensorFault,
    ]  # fmt: skip
    jump_km: Annotated[float, Field(gt=0, le=1e9)] | None = None
    wheel: Annotated[int, Field(ge=1, le=MAX_WHEELS)] | None = None


class RetuningSection(Section):
    settings: Annotated[dict[str, Any], Field(min_length=1)]


class UploadSection(UploadTiming):
    guidance: GuidanceSection | None = None
    attitude: RetuningSection | None = None
    navigation: RetuningSection | None = None


class NewGuidance(NamedTuple):
    """An upload that begins a phase."""

    at_step: int
    guidance: Any


class Bounds(Section):
    min: float | None = None
    max: float | None = None


class Scenario(PointingKeys, CommandKeys):
    """Each regime adds its own tables, and `ground.scenario.schema` joins them."""

    format: Annotated[int, Field(ge=1)] = 1
    name: Annotated[str, Field(max_length=200)] | None = None
    epoch: datetime | None = None
    duration_days: Positive | None = None
    duration_orbits: Positive | None = None
    step_s: Positive | None = None
    until: Ending | None = None
    sail: SailSection
    guidance: GuidanceSection = GuidanceSection()
    actuators: ActuatorsSection = ActuatorsSection()
    attitude: AttitudeSection | None = None
    injection: InjectionSection = InjectionSection()
    truth: TruthSection = TruthSection()
    sensors: SensorsSection = SensorsSection()
    power: PowerSection | None = None
    campaign: CampaignSection = CampaignSection()
    bench: BenchSection = BenchSection()
    output: OutputSection = OutputSection()
    faults: Annotated[list[FaultSection], Field(max_length=1000)] = []
    uploads: Annotated[list[UploadSection], Field(max_length=100)] = []
    expect: dict[str, Bounds] = {}
    # Each is checked with the scenario's other keys, as a scenario of its own.
    phases: Annotated[list[dict[str, Any]], Field(max_length=20)] = []

    @classmethod
    def upload_of(cls, guidance: GuidanceSection) -> UploadSection:
        """One with no time yet, of the kind that has every regime's keys if this scenario does."""
        return get_args(cls.model_fields["uploads"].annotation)[0](guidance=guidance)

    @property
    def new_guidances(self) -> list[NewGuidance]:
        return [NewGuidance(each.step, each.guidance) for each in self.uploads if each.guidance]

    @property
    def guidances(self) -> list[GuidanceSection]:
        """The first, and then each upload's."""
        return [self.guidance, *(upload.guidance for upload in self.new_guidances)]
