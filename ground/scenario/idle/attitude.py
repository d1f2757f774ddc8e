"""The keys of [attitude] that a scenario leaves idle."""

from collections.abc import Iterator

from ground.mission.common import Mission
from ground.sections.attitude_keys import AttitudeSection
from ground.sections.idle import (
    Idle,
    written,
)

_NEEDS_FIELD = "there is no magnetic field. It needs an orbit of the Earth"


def idle_in_attitude(section: AttitudeSection, mission: Mission) -> Iterator[Idle]:
    if not mission.has_magnetic_field:
        yield from written(section, "attitude", "residual_dipole_a_m2", _NEEDS_FIELD)
        if section.magnetorquers:
            yield from written(
                section.magnetorquers, "attitude.magnetorquers", "max_dipole_a_m2", _NEEDS_FIELD
            )
    if not _reads_field(mission):
        remedy = "it needs attitude.magnetorquers" if mission.has_magnetic_field else _NEEDS_FIELD
        yield from written(
            section.magnetometer, "attitude.magnetometer", "noise_nt bias_nt", remedy
        )


def has_noisy_sensors(mission: Mission) -> bool:
    """Whether the attitude loop reads anything random."""
    if mission.attitude is None:
        return False
    *angles, field_noise, field_bias = mission.attitude.sensors
    return any(angles) or (_reads_field(mission) and bool(field_noise or field_bias))


def _reads_field(mission: Mission) -> bool:
    assert mission.attitude
    return mission.has_magnetic_field and bool(mission.attitude.max_dipole.any())
