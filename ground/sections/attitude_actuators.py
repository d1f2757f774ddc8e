"""The wheels and rods of an [attitude] table, and whether together they can point the sail."""

import math

import numpy as np

from gnc.records import Array
from ground.mission.attitude import Attitude, Wheels
from ground.sections.attitude_keys import WheelsSection
from ground.sections.problems import KeyProblem

_LEAST_SPAN = 0.02  # the least singular value of their axes: about 1.5° out of a plane
_LOW_FIELD = 2.5e-5  # T, of a low orbit
_WIDEST_RANGE = 100  # of the wheels' sizes


def build_wheels(section: WheelsSection | None, max_dipole: Array, inertia: Array) -> Wheels:
    if section is None:
        if not max_dipole.any():
            raise KeyProblem("attitude", "nothing turns the sail. Give wheels, or magnetorquers.")
        torque, none = _LOW_FIELD * float(max_dipole.max()), np.zeros(0)
        momentum = math.sqrt(math.pi / 2 * torque * np.linalg.eigvalsh(inertia)[-1])
        return Wheels(np.zeros((0, 3)), momentum, torque, none, none, none)
    axes = unit_rows(section.axes, "wheels.axes", "that of wheel {}")
    limits, torques, momenta = (
        _of_each(section, key, len(axes))
        for key in ("max_momentum_n_m_s", "max_torque_n_m", "momenta_n_m_s")
    )
    if limits.max() > _WIDEST_RANGE * limits.min():
        raise KeyProblem(
            "attitude.wheels.max_momentum_n_m_s",
            f"the largest wheel may hold at most {_WIDEST_RANGE} times what the smallest does.",
        )
    if abs(momenta[fullest := np.abs(momenta / limits).argmax()]) > limits[fullest]:
        raise KeyProblem(
            "attitude.wheels.momenta_n_m_s",
            f"wheel {fullest + 1} has {momenta[fullest]:g}, which is over max_momentum_n_m_s,"
            f" {limits[fullest]:g}.",
        )
    return Wheels.of(axes, limits, torques, momenta)


def require_control(attitude: Attitude) -> None:
    """Wheels must span three axes, or else there must be rods, in a field, for the rest."""
    wheels, has_rods = attitude.wheels, attitude.max_dipole.any()
    # As the field turns, a rod gives any torque that is square to it.
    by_rods = [np.delete(np.eye(3), i, 0) for i in np.flatnonzero(attitude.max_dipole)]
    counts_rods = attitude.field and not wheels.span_three_axes
    torques = np.vstack([wheels.axes, np.zeros((3, 3)), *(by_rods if counts_rods else [])])
    _, spans, directions = np.linalg.svd(torques)
    if spans[2] >= _LEAST_SPAN and (wheels.span_three_axes or (has_rods and counts_rods)):
        return
    about = f"[{', '.join(f'{x:.3g}' for x in directions[2].round(3) + 0.0)}]"
    no_field = "magnetorquers need the magnetic field of an orbit of the Earth"
    if has_rods and counts_rods:
        raise KeyProblem(
            "attitude.magnetorquers.max_dipole_a_m2",
            f"neither the one rod nor any wheel turns the body about {about}. Add a second rod.",
        )
    if not len(wheels.axes):
        raise KeyProblem("attitude.magnetorquers", f"{no_field}. Give three wheels.")
    remedy = "Add magnetorquers, or a wheel" if attitude.field else f"Add a wheel, since {no_field}"
    remedy = "Tilt one further out of their plane" if wheels.span_three_axes else remedy
    raise KeyProblem(
        "attitude.wheels.axes",
        f"they should span three axes, but none turns the body about {about}. {remedy}.",
    )


def unit_rows(rows: list[list[float]], key: str, name: str) -> Array:
    """`name` may have a place for the row's number."""
    lengths = np.array([math.hypot(*row) for row in rows])
    if not (usable := (lengths > 1e-12) & (lengths < 1e12)).all():
        row = int(usable.argmin())
        flaw = "is zero, so it has no direction" if lengths[row] < 1 else "is too long"
        raise KeyProblem(f"attitude.{key}", f"{name.format(row + 1)} {flaw}.")
    return np.array(rows, float) / lengths[:, None]


def _of_each(section: WheelsSection, key: str, count: int) -> Array:
    given = getattr(section, key)
    if isinstance(given, list) and len(given) != count:
        wheels = f"each of the {count} wheels" if count > 1 else "the one wheel"
        raise KeyProblem(f"attitude.wheels.{key}", f"give one for {wheels}, not {len(given)}.")
    return np.zeros(count) + (given or 0.0)
