"""Artificial equilibria: where radiation pressure holds a sail still in the rotating frame."""

import math

import numpy as np

from gnc.physics.optics import Optics
from gnc.physics.three_body import PITCH_AZIMUTH
from gnc.records import Array
from ground.design.force_set import critical_angle
from ground.design.sail_force import force_curve
from ground.design.three_body.periodic import collinear_point
from ground.design.three_body.plant import Plant, normal_at
from ground.design.three_body.trajectory import Trajectory
from ground.errors import InputError
from ground.mission.references import Equilibrium
from ground.mission.sail import Sail
from ground.mission.three_body import System


def find_equilibrium(wanted: Equilibrium, sail: Sail, system: System) -> Trajectory:
    """Raises InputError, with the reason, if this sail cannot stay there."""
    plant = Plant(system.mass_ratio, sail)
    mu = system.mass_ratio
    if wanted.position is None:
        pitch, azimuth = wanted.pitch, wanted.azimuth
        position = np.array([collinear_point(mu, wanted.near), 0, 0])
        stages = np.linspace(0, sail.lightness, 41)[1:]
    else:
        position = np.add(wanted.position, [1 - mu, 0, 0])
        stages = np.array([sail.lightness])
        pitch, azimuth = _attitude_for(position, sail, system)
    normal = np.array(normal_at(pitch, azimuth))
    for lightness in stages:  # follow the point out from the Lagrange point as the sail grows
        controls = np.array([pitch, azimuth, lightness, sail.optics.reflectivity])
        if (balanced := _balance(plant, position, controls)) is None:
            raise InputError(
                f"reference: at this attitude the equilibria near {wanted.near} end before a"
                f" lightness number of {lightness:.3g}. Use a smaller sail or another attitude."
            )
        position = balanced
    from_sun = position + np.array([mu, 0, 0])
    if (cone := math.acos(min(normal @ from_sun / np.linalg.norm(from_sun), 1))) >= sail.max_cone:
        raise InputError(
            f"reference: that equilibrium needs a cone angle of {math.degrees(cone):.1f}°, and the"
            f" limit is {math.degrees(sail.max_cone):g}°. Use a smaller pitch or azimuth."
        )
    if np.linalg.norm(position - [1 - mu, 0, 0]) * system.distance < system.planet.radius:
        raise InputError(f"reference: that equilibrium is inside {system.planet.name}.")
    return Trajectory(
        np.zeros(1), np.append(position, np.zeros(3))[None], np.zeros((1, 3)), normal[None]
    )


def needed_lightness(optics: Optics, mu: float, positions: Array) -> tuple[Array, Array]:
    """For rows of positions, the lightness number that holds a sail there, and its normal.

    Both are NaN where the force would have to point further from the sunlight than it can. The
    level surfaces of this number are the families of equilibria.
    """
    from_sun = positions - [-mu, 0, 0]
    from_planet = positions - [1 - mu, 0, 0]
    sun, planet = (np.linalg.norm(r, axis=1, keepdims=True) for r in (from_sun, from_planet))
    force = (1 - mu) * from_sun / sun**3 + mu * from_planet / planet**3 - positions * [1, 1, 0]
    ray = from_sun / sun
    along = np.sum(force * ray, axis=1)
    side = force - along[:, None] * ray
    across = np.linalg.norm(side, axis=1)
    cones = np.linspace(0, critical_angle(optics), 20_001)
    curve = force_curve(optics.coefficients, cones)
    cone = np.interp(
        np.arctan2(across, along), np.arctan2(np.abs(curve[1]), curve[0]), cones, right=np.nan
    )
    sail_force = force_curve(optics.coefficients, cone)
    lightness = 2 * sun[:, 0] ** 2 * np.hypot(along, across) / ((1 - mu) * np.hypot(*sail_force))
    side_scale = np.copysign(np.sin(cone), sail_force[1]) / (across + 1e-300)
    return lightness, np.cos(cone)[:, None] * ray + side_scale[:, None] * side


def _attitude_for(position: Array, sail: Sail, system: System) -> tuple[float, float]:
    with np.errstate(all="ignore"):
        (lightness,), ((x, y, z),) = needed_lightness(
            sail.optics, system.mass_ratio, position[None]
        )
    if not math.isfinite(lightness):
        raise InputError(
            "reference.position_km: staying there needs a force towards the Sun, or further"
            " across the sunlight than this film can give. Move it sunward of L1, or between the"
            " planet and L2."
        )
    if abs(lightness / sail.lightness - 1) > 1e-4:
        raise InputError(
            f"reference.position_km: staying there needs a lightness number of {lightness:.6g}, and"
            f" the sail has {sail.lightness:.6g}. Change one, or give pitch_deg and azimuth_deg."
        )
    return math.asin(z), math.atan2(y, x)


def _balance(plant: Plant, position: Array, controls: Array) -> Array | None:
    """Newton's method, held to the branch that it starts on."""
    start = position
    reach = np.linalg.norm(position - [1 - plant.mu, 0, 0])
    for _ in range(30):
        rate, a, _ = plant.linearise(
            PITCH_AZIMUTH, np.append(position, np.zeros(3))[None], controls[None]
        )
        step = np.linalg.lstsq(a[0, 3:, :3], -rate[0, 3:], rcond=None)[0]
        position = position + step
        if not np.linalg.norm(position - start) < 0.5 * reach:
            return None
        if np.linalg.norm(step) < 1e-13:
            return position
    return None
