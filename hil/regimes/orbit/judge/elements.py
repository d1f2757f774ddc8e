"""Series of true elements, under the keys that users write, and their errors from an aim."""

import math

import numpy as np

from gnc.physics.elements import Frames
from gnc.records import Array
from ground.astro.ephemeris import sun_frames
from ground.design.orbit.tolerance import Aim
from ground.mission.element_keys import KEYS, to_planner_units

Series = dict[str, Array]  # by the keys of `ground.mission.element_keys`

_WRAPPING = ("raan_deg", "argp_deg", "gamma1_deg", "gamma3_deg")


def element_series(shapes: Array, frames: Frames, to_sun: Array) -> Series:
    """From rows of a, the eccentricity vector and the angular momentum. Angles run on past 360°."""
    return unwrapped(wrapped_series(shapes, frames, to_sun))


def unwrapped(series: Series) -> Series:
    angles = np.array([series[key] for key in _WRAPPING])
    angles[:, 1:] -= 360 * np.round(np.diff(angles) / 360).cumsum(axis=1)  # np.unwrap is slow
    return series | dict(zip(_WRAPPING, angles, strict=True))


def wrapped_series(shapes: Array, frames: Frames, to_sun: Array) -> Series:
    """As `element_series`, but each row's do not depend on the others."""
    a, eccentricity, momentum = shapes[:, 0], shapes[:, 1:4], shapes[:, 4:]
    e = np.linalg.norm(eccentricity, axis=1)
    axes = np.broadcast_to(frames.axes, (len(a), 3, 3))
    node, inclination, argument = _euler_angles(eccentricity, momentum, axes)
    sun_axes = sun_frames(to_sun, frames.sun_axes[1])
    gammas = np.degrees(_euler_angles(eccentricity, momentum, sun_axes))
    longitude = argument + frames.node_share * node
    tangent = np.tan((inclination if frames.sense > 0 else math.pi - inclination) / 2)
    return {
        "a_km": a / 1e3,
        "e": e,
        "i_deg": np.degrees(inclination),
        "raan_deg": np.degrees(node),
        "argp_deg": np.degrees(argument),
        **{f"gamma{n}_deg": angle for n, angle in enumerate(gammas, 1)},
        "ex": e * np.cos(longitude),
        "ey": e * np.sin(longitude),
        "ix": tangent * np.cos(node),
        "iy": tangent * np.sin(node),
        "periapsis_km": a * (1 - e) / 1e3,
    }


def in_planner_units(series: Series, element: str) -> Array:
    return to_planner_units(KEYS[element], series[KEYS[element]])


def errors_of(aim: Aim, series: Series) -> Array:
    """In the unit of its tolerance. An element is held at the first of its values."""
    if aim.inclination_deg is not None:
        errors = np.abs(series["i_deg"] - aim.inclination_deg)
    else:
        values = {name: in_planner_units(series, name) for name in aim.judged}
        errors = aim.errors(values, {name: each[0] for name, each in values.items()})
    return np.nan_to_num(errors, nan=math.inf)


def _euler_angles(eccentricity: Array, momentum: Array, axes: Array) -> tuple[Array, Array, Array]:
    """Node, inclination and argument of periapsis, each in the frame with its rows of `axes`."""
    normals = momentum / np.linalg.norm(momentum, axis=1, keepdims=True)
    (ex, ey, ez), (hx, hy, hz) = np.einsum("nij,knj->kin", axes, [eccentricity, normals])
    node = np.where(np.hypot(hx, hy) > 1e-12, np.arctan2(hx, -hy), 0.0)
    inclination = np.arctan2(np.hypot(hx, hy), hz)
    along = ex * np.cos(node) + ey * np.sin(node)
    beyond = (ey * np.cos(node) - ex * np.sin(node)) * hz + ez * np.sin(inclination)
    return node, inclination, np.arctan2(beyond, along)
