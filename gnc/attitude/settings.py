"""What the attitude loop's settings must satisfy."""

import numpy as np

from gnc.attitude.records import MAX_SLEWS, ActuatorSettings, LoopSettings, Wheels
from gnc.messages.attitude import MAX_WHEELS
from gnc.messages.step import MAX_PANELS
from gnc.records import Array
from gnc.vehicle import Actuators, Vehicle

LEAST_SPAN = 1e-4  # the determinant of Σ a aᵀ, below which the wheels' axes lie in one plane
_WIDEST_BAND = 0.5  # rad in one step; a sampled loop rings beyond it
_MOST_NUTATION = 1.0  # rad in one step


def check_settings(settings: LoopSettings, vehicle: Vehicle) -> None:
    """Raises ValueError, with the reason, if they cannot be flown."""
    inertia, step = settings.inertia, vehicle.step
    _require(
        np.allclose(inertia, inertia.T) and np.linalg.eigvalsh(inertia)[0] > 0,
        "the inertia must be symmetric and positive definite",
    )
    _require(
        np.allclose(inertia @ settings.inverse_inertia, np.eye(3), atol=1e-6),
        "the inverse inertia is not that of the inertia",
    )
    for name in ("mass", "bandwidth", "unloading_time"):
        _require(settings[name] > 0, f"the attitude loop's {name} must be above zero")
    _require(min(settings.noise.item()) > 0, "the attitude filter's noises must be above zero")
    _require(
        settings.bandwidth * step <= _WIDEST_BAND,
        f"a step of {step:g} s allows a bandwidth of at most {_WIDEST_BAND / step:.3g} rad/s",
    )
    nutation = abs(settings.spin_momentum) / np.sqrt(inertia[0, 0] * inertia[1, 1])
    _require(
        nutation * step <= _MOST_NUTATION,
        f"the rotor nutates at {nutation:.3g} rad/s, too fast for a step of {step:g} s",
    )
    _require(0 <= settings.cone_margin < vehicle.max_cone, "the cone's margin is too wide")
    _require(settings.calibration_steps >= 0, "the gyro's calibration cannot take negative steps")
    _require(0 <= settings.slews <= MAX_SLEWS, f"there may be at most {MAX_SLEWS} slews")
    times, offsets = settings.slew_times[: settings.slews], settings.slew_offsets[: settings.slews]
    _require(np.all(np.diff(times) >= 0), "the slews must be in order of time")
    _require(_are_units(offsets), "each slew's offset must be a unit quaternion")
    _check_wheels(settings.wheels, any(settings.max_dipole))
    _check_unloading(settings, vehicle.actuators)


def check_actuators(actuators: ActuatorSettings, settings: LoopSettings) -> None:
    """The same for a table's "actuators" section."""
    limits, magnetic = actuators.limits, actuators.magnetic
    _require(min(*limits.momenta, *limits.torques) >= 0, "no wheel's limit may be negative")
    _require(
        max(limits.momenta) <= settings.wheels.max_momentum, "a wheel is larger than the largest"
    )
    sizes = (
        magnetic.mu,
        magnetic.radius,
        magnetic.full_error,
        float(np.linalg.norm(magnetic.moment)),
    )
    _require(
        not magnetic.mu or min(*sizes, float(settings.max_dipole.max())) > 0,
        "to point the sail, rods need a dipole, a field and a gain",
    )


def spans_three_axes(axes: Array) -> bool:
    return bool(np.linalg.det(axes.T @ axes) >= LEAST_SPAN)


def _check_wheels(wheels: Wheels, has_rods: bool) -> None:
    _require(
        (0 if has_rods else 3) <= wheels.count <= MAX_WHEELS,
        f"there must be 3 to {MAX_WHEELS} wheels, or fewer with rods",
    )
    axes = wheels.axes[: wheels.count]
    _require(_are_units(axes), "each wheel's axis must be a unit vector")
    _require(has_rods or spans_three_axes(axes), "the wheels do not span three axes")
    limits = wheels.max_momentum, wheels.max_torque
    _require(min(limits) > 0, "the wheels' limits must be above zero")


def _check_unloading(settings: LoopSettings, actuators: Actuators) -> None:
    sizes = *settings.max_dipole, *settings.translator.item(), settings.blade_radius
    _require(min(sizes) >= 0, "no actuator's limit may be negative")
    translator = settings.translator.item()
    _require(all(translator) or not any(translator), "the translator needs a mass, travel and rate")
    count = settings.panels.count
    _require(
        count in range(0, MAX_PANELS + 1, 2),
        f"the number of panels must be even, and at most {MAX_PANELS}",
    )
    _require(
        not count or actuators.panels in (0, count),
        "the panels for torque and for force must be the same ones",
    )
    _require(
        not settings.blade_radius or actuators.blades > 0,
        "only a heliogyro with blades can pitch them for torque",
    )


def _are_units(rows: Array) -> bool:
    return np.allclose(np.linalg.norm(rows, axis=1), 1)


def _require(holds: bool | np.bool_, reason: str) -> None:
    if not holds:
        raise ValueError(reason)
