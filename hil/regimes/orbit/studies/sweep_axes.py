"""The axes of a sweep, which its plots share."""

from hil.campaign.study import Job

AXES = ("f107", "ltan_h", "characteristic_acceleration_mm_s2", "altitude_km")


def case_of(row: Job) -> tuple[float | None, ...]:
    return tuple(row[name] for name in AXES[:3])
