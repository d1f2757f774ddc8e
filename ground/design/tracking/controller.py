"""A tracking law's limits, gains and trim along a reference."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gnc.physics.three_body import PITCH_AZIMUTH, SUN_LINE
from gnc.records import Array
from ground.design.three_body.plant import Plant
from ground.design.three_body.trajectory import Trajectory
from ground.design.tracking import authority, riccati, weights
from ground.errors import InputError
from ground.mission.three_body import ThreeBodyMission

_SWING = 1.25  # rad that feedback may slew the sail
_USUAL_SWING = 0.3  # and that it is expected to


@dataclass(frozen=True)
class Controller:
    """Arrays have a row for each time. An unused control has no range and no gain."""

    chart: int
    controls: Array
    limits: Array  # rows: how far below and above the reference's each control may go
    weights: Array  # R's diagonal
    a: Array
    b: Array
    gains: Array
    cancel: Array  # the controls that best cancel a steady acceleration
    compliance: Array  # how far what is left moves the resting point
    costs: Array  # the Riccati equation's solution
    fastest: float  # the largest closed-loop pole
    facts: dict[str, Any]


def design_controller(mission: ThreeBodyMission, path: Trajectory) -> Controller:
    """Raises InputError if the actuators cannot control this reference."""
    guidance = mission.guidance
    plant = Plant(mission.system.mass_ratio, mission.sail, mission.system if path.shaded else None)
    is_point = len(path.times) == 1
    step = mission.step / mission.system.time_unit
    rays = path.states[:, :3] + [mission.system.mass_ratio, 0, 0]
    edge_on = np.sum(path.normals * rays, axis=1) < 0.02 * np.linalg.norm(rays, axis=1)
    chart = PITCH_AZIMUTH if is_point or edge_on.any() else SUN_LINE  # which is singular edge-on
    controls = plant.controls(chart, path)
    limits = control_limits(mission)
    _, a, b = plant.linearise(chart, path.states, controls)
    b[edge_on] = 0  # slewing either way from there gives the same force
    used = limits[1] > limits[0]
    is_mapping = guidance.options.get("in_accelerations", False)
    effects = b[:, 3:, used]
    # The mapping law asks for accelerations, so its inputs are those that the controls can make.
    inputs = b[:, :, used] @ np.linalg.pinv(effects) if is_mapping else b[:, :, used]
    facts: dict[str, Any] = {}
    if is_point:
        _require_controllable(a[0], b[0][:, used], guidance.actuators)
        facts["open_loop_eigenvalues"] = _pairs(np.linalg.eigvals(a[0]))
    elif not used[:2].all():
        raise InputError('guidance.actuators: a reference that moves needs "attitude".')

    if is_point and (unstable := authority.unstable_mode(a[0])):
        about = plant, path.states[0], controls[0], limits
        bound = authority.attraction_bound(*about, *unstable) * mission.system.distance / 1e3
        facts["attraction_bound_km"] = bound
        limits = authority.useful_limits(*about, unstable[1])
        ratios = weights.weights_for_point(
            effects[0], _reach(limits, _SWING), unstable[1], not used[2:].any()
        )
        default = weights.gentlest(a[0], inputs[0], np.ones(3) if is_mapping else ratios, bound)
    else:
        default = np.full(3, 0.1) if is_mapping else path_weights(effects, limits, ())
    q = np.diag(guidance.state_weights or np.ones(6))
    r = np.diag(_chosen(guidance.control_weights, default))
    facts["state_weights"] = np.diag(q).tolist()
    facts["control_weights"] = np.diag(r).tolist()

    gains = np.zeros((len(a), 4, 6))
    all_weights = np.zeros(4)
    rows = np.arange(3) if is_mapping else used
    all_weights[rows] = np.diag(r)
    if is_point or guidance.gains == "pointwise":
        costs = riccati.pointwise_costs(a, inputs, q, r, step)
    else:
        loop = int(np.searchsorted(path.times, path.loop_start))
        costs = riccati.riccati_costs(path.times, loop, a, inputs, q, r)
    gains[:, rows] = riccati.held_gains(a, inputs, costs, r, step)
    fastest = float(np.abs(np.linalg.eigvals(a - inputs @ gains[:, rows])).max())
    if is_point:
        facts["closed_loop_eigenvalues"] = _pairs(riccati.continuous_poles(a[0], inputs[0], q, r))
        facts["gain"] = gains[0, rows].tolist()
    compliance = -np.linalg.inv(a[0, 3:, :3]) if is_point else np.zeros((3, 3))
    cancel = np.zeros((len(a), 4, 3))
    reach = _reach(limits, _USUAL_SWING)
    cancel[:, used] = (
        _cancelling(effects * reach, compliance if is_point else np.eye(3)) * reach[:, None]
    )
    return Controller(
        chart, controls, limits, all_weights, a, b, gains, cancel, compliance, costs, fastest, facts
    )


def control_limits(mission: ThreeBodyMission) -> Array:
    actuators = mission.actuators
    swing = _SWING * ("attitude" in mission.guidance.actuators)
    lightness = mission.sail.lightness * (np.array(actuators.lightness) - 1)
    return np.column_stack([(-swing, swing), (-swing, swing), lightness, actuators.reflectivity])


def path_weights(effects: Array, limits: Array, given: tuple[float, ...]) -> Array:
    """R's diagonal along a reference that moves."""
    return _chosen(given, weights.weights_for_path(effects, _reach(limits, _USUAL_SWING)))


def _chosen(given: tuple[float, ...], default: Array) -> Array:
    if len(given or default) != len(default):
        raise InputError(
            f"guidance.control_weights: this law with these actuators takes {len(default)}."
        )
    return np.array(given or default)


def _reach(limits: Array, most: float) -> Array:
    """How far each used control goes on its shorter side, if it has two."""
    shorter = np.abs(limits).min(axis=0)
    span = limits[1] - limits[0]
    return np.minimum(np.where(shorter > 0, shorter, span), most)[span > 0]


def _cancelling(effects: Array, measure: Array) -> Array:
    """Least squares, damped so that a control with little effect is not spent on it."""
    seen = measure @ effects
    normal = seen.transpose(0, 2, 1) @ seen
    damping = 1e-6 * np.trace(normal, axis1=1, axis2=2)[:, None, None] * np.eye(effects.shape[2])
    return -np.linalg.solve(
        normal + damping + 1e-30 * np.eye(effects.shape[2]), seen.transpose(0, 2, 1) @ measure
    )


def _require_controllable(a: Array, b: Array, actuators: tuple[str, ...]) -> None:
    if lost := authority.uncontrollable_modes(a, b):
        value = max(lost, key=lambda v: (round(v.real, 6), v.imag))
        mode = (
            f"oscillation at ±{value.imag:.4f}i"
            if abs(value.imag) > 1e-9
            else f"mode that grows at {value.real:.4f}"
        )
        raise InputError(
            f"guidance.actuators: {' and '.join(actuators)} cannot control this equilibrium:"
            f' nothing reaches its {mode}. Add "attitude", or leave the plane with pitch_deg.'
        )


def _pairs(values: Array) -> list[list[float]]:
    """Real and imaginary parts, since JSON has no complex numbers."""
    return sorted([round(v.real, 10) + 0.0, v.imag] for v in values.astype(complex).tolist())
