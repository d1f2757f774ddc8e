"""Artificial equilibria: where radiation pressure holds a sail still in the rotating frame."""

import math
from contextlib import suppress

import numpy as np
from scipy.optimize import brentq

from gnc.physics.constants import SUN_RADIUS
from gnc.physics.optics import Optics
from gnc.physics.three_body import PITCH_AZIMUTH
from gnc.records import Array
from ground.astro.frames import unit_rows
from ground.design.force_set import critical_angle
from ground.design.sail_force import force_curve
from ground.design.three_body.periodic import collinear_point
from ground.design.three_body.plant import Plant, normal_at
from ground.design.three_body.trajectory import Trajectory
from ground.design.three_body.viewing import SUN_ANGLE_MARGIN, sun_angles
from ground.errors import InputError
from ground.mission.references import Equilibrium
from ground.mission.sail import Sail
from ground.mission.three_body import System

_DIRECTIONS, _DISTANCES, _NARROWINGS = 300, 160, 6  # of the search for the nearest equilibrium
_CONE_ROOM = math.radians(2)  # that such a one leaves to feedback


def find_equilibrium(
    wanted: Equilibrium, sail: Sail, system: System, sun_angle: float = 0.0
) -> Trajectory:
    """Raises InputError, with the reason, if this sail cannot stay there.

    For a position, that offers the nearest that it can hold at this angle from the Sun or more.
    """
    plant = Plant(system.mass_ratio, sail)
    mu = system.mass_ratio
    if wanted.position is None:
        pitch, azimuth = wanted.pitch, wanted.azimuth
        position = np.array([collinear_point(mu, wanted.near), 0, 0])
        stages = np.linspace(0, sail.lightness, 41)[1:]
    else:
        position = np.add(wanted.position, [1 - mu, 0, 0])
        stages = np.array([sail.lightness])
        pitch, azimuth = _attitude_for(position, sail, system, sun_angle)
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


def nearest_equilibrium(
    position: Array, sail: Sail, system: System, sun_angle: float
) -> Array | None:
    """The nearest point that this sail can hold in sunlight, at that angle from the Sun or more.

    Rays from the position are followed to where the lightness needed is the sail's own. The next
    bundle of rays is a narrower one round the shortest.
    """
    heights = np.linspace(-1, 1, _DIRECTIONS)
    turns = math.pi * (3 - math.sqrt(5)) * np.arange(_DIRECTIONS)  # Fibonacci's lattice
    rings = np.sqrt(1 - heights**2)
    sphere = np.column_stack([heights, rings * np.cos(turns), rings * np.sin(turns)])
    rays, best = sphere, None
    distances = np.append(0, np.geomspace(1e-5 * system.reach, 2, _DISTANCES))

    def excess(points: Array) -> Array:
        return _lightness_excess(points, sail, system, sun_angle)

    for narrowing in range(1, _NARROWINGS + 1):
        values = excess((position + distances[:, None, None] * rays).reshape(-1, 3))
        early, late = (values := values.reshape(len(distances), -1))[:-1], values[1:]
        if not len((crossings := np.nonzero(early * late <= 0))[0]):
            break
        rows, share = crossings[0], early[crossings] / (early - late)[crossings]
        k = np.argmin(distances[rows] + share * np.diff(distances)[rows])
        best = rays[crossings[1][k]], distances[rows[k]], distances[rows[k] + 1]
        rays = unit_rows(np.vstack([best[0], best[0] + 0.4**narrowing * sphere]))
        distances = np.linspace(0.7 * best[1], 1.01 * best[2], _DISTANCES // 2)
    if best is None:
        return None
    ray, *bracket = best
    with suppress(ValueError):  # which is for a gap in the surface
        return position + ray * brentq(lambda x: excess((position + x * ray)[None])[0], *bracket)
    return None


def _lightness_excess(points: Array, sail: Sail, system: System, sun_angle: float) -> Array:
    """Of that needed over the sail's. It is NaN where the sail may not stay."""
    offsets, rays = points - system.planet_position, points + np.array([system.mass_ratio, 0, 0])
    with np.errstate(all="ignore"):
        needed, normals = needed_lightness(sail.optics, system.mass_ratio, points)
        is_fit = np.sum(normals * unit_rows(rays), axis=1) > math.cos(sail.max_cone - _CONE_ROOM)
        is_fit &= sun_angles(offsets) >= (sun_angle and sun_angle + SUN_ANGLE_MARGIN)
    penumbra = (system.planet.radius + SUN_RADIUS * offsets[:, 0]) / system.distance
    is_fit &= (offsets[:, 0] < 0) | (np.hypot(*offsets[:, 1:].T) > 3 * penumbra)
    return np.where(is_fit, needed / sail.lightness - 1, np.nan)


def _attitude_for(
    position: Array, sail: Sail, system: System, sun_angle: float
) -> tuple[float, float]:
    with np.errstate(all="ignore"):
        (lightness,), ((x, y, z),) = needed_lightness(
            sail.optics, system.mass_ratio, position[None]
        )
        (angle,) = sun_angles(position[None] - system.planet_position)
    if not math.isfinite(lightness):
        problem = (
            "staying there needs a force towards the Sun, or further across the sunlight than this"
            " film can give. Move it sunward of L1, or between the planet and L2."
        )
    elif abs(lightness / sail.lightness - 1) > 1e-4:
        problem = (
            f"staying there needs a lightness number of {lightness:.6g}, and the sail has"
            f" {sail.lightness:.6g}. Change one, or give pitch_deg and azimuth_deg."
        )
    elif angle < sun_angle:
        problem = f"it is {math.degrees(angle):.3g}° from the Sun, inside min_sun_angle_deg."
    else:
        return math.asin(z), math.atan2(y, x)
    raise InputError(f"reference.position_km: {problem}{_offer(position, sail, system, sun_angle)}")


def _offer(position: Array, sail: Sail, system: System, sun_angle: float) -> str:
    if (nearest := nearest_equilibrium(position, sail, system, sun_angle)) is None:
        return ""
    km = system.distance / 1e3
    keys = ", ".join(f"{round(x, 2) + 0.0:.2f}" for x in km * (nearest - system.planet_position))
    return (
        f" The nearest point that this sail can hold is {km * math.dist(nearest, position):,.0f} km"
        f" away, at position_km = [{keys}]"
    )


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
