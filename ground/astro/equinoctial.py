"""Orbits round the Sun in modified equinoctial elements (Walker, Ireland and Owens, 1985).

The elements are ln p, f = e cos ϖ, g = e sin ϖ, h = tan(i/2) cos Ω, k = tan(i/2) sin Ω and the true
longitude L. Units are canonical, with 1 au and the Sun's μ as 1, and axes are the ecliptic's.
Arrays have one element or coordinate in each row, and may have a column for each time.
"""

import math
from types import ModuleType
from typing import Any

import numpy as np

from gnc.physics.constants import AU, SUN_MU
from gnc.records import Array
from ground.astro.frames import ECLIPTIC
from ground.astro.kepler import true_from_mean
from ground.astro.timescales import DAY

TIME_UNIT = math.sqrt(AU**3 / SUN_MU)  # s; a year is 2π
UNIT_DAYS = TIME_UNIT / DAY
SPEED_UNIT = AU / TIME_UNIT
STATE_UNITS = np.repeat([AU, SPEED_UNIT], 3)
_TO_ECLIPTIC = np.kron(np.eye(2), ECLIPTIC)


def canonical(states: Array) -> Array:
    """From SI states in the axes of EME2000, which have a row for each time."""
    return _TO_ECLIPTIC @ (states / STATE_UNITS).T


def in_si(states: Array) -> Array:
    """The inverse of `canonical`."""
    return (_TO_ECLIPTIC.T @ states).T * STATE_UNITS


def from_classical(a: float, e: float, i: float, node: float, argp: float, true: float) -> Array:
    tilt, perihelion = math.tan(i / 2), node + argp
    shape = math.log(a * (1 - e * e)), e * math.cos(perihelion), e * math.sin(perihelion)
    return np.array([*shape, tilt * math.cos(node), tilt * math.sin(node), perihelion + true])


def classical(elements: Array) -> dict[str, Array]:
    """By the scenario's keys. With no node, the perihelion is measured from the X axis."""
    log_p, f, g, h, k = elements[:5]
    node = np.arctan2(k, h)
    return {
        "a_au": np.exp(log_p) / (1 - f * f - g * g),
        "e": np.hypot(f, g),
        "i_deg": np.degrees(2 * np.arctan(np.hypot(h, k))),
        "raan_deg": np.degrees(node) % 360,
        "argp_deg": np.degrees(np.arctan2(g, f) - node) % 360,
    }


def to_elements(states: Array) -> Array:
    position, velocity = states[:3], states[3:]
    momentum = np.cross(position, velocity, axis=0)
    size = np.linalg.norm(momentum, axis=0)
    h, k = -momentum[1] / (size + momentum[2]), momentum[0] / (size + momentum[2])
    first, second = np.array(plane_axes(h, k))
    vector = np.cross(velocity, momentum, axis=0) - position / np.linalg.norm(position, axis=0)
    f, g, x, y = (np.sum(u * w, axis=0) for u in (vector, position) for w in (first, second))
    return np.array([2 * np.log(size), f, g, h, k, np.arctan2(y, x)])


def is_tame(states: Array) -> bool:
    """Whether all are on ellipses that these elements describe well."""
    with np.errstate(all="ignore"):
        elements = classical(to_elements(states))
    return bool(np.all((elements["e"] <= 0.99) & (elements["i_deg"] <= 175)))


def to_state(elements: Any, maths: ModuleType = np) -> list[Any]:
    """The six coordinates. With casadi as `maths`, the elements may be symbols."""
    log_p, f, g, h, k, longitude = (elements[i] for i in range(6))
    cos, sin = maths.cos(longitude), maths.sin(longitude)
    radius, speed = maths.exp(log_p) / (1 + f * cos + g * sin), maths.exp(-log_p / 2)
    axes = list(zip(*plane_axes(h, k), strict=True))
    position = [radius * (cos * x + sin * y) for x, y in axes]
    return position + [speed * ((f + cos) * y - (g + sin) * x) for x, y in axes]


def mean_longitude(f: Any, g: Any, longitude: Any, maths: ModuleType = np) -> Any:
    """From the true longitude, by Kepler's equation. It is continuous over many revolutions."""
    cos, sin = maths.cos(longitude), maths.sin(longitude)
    e_cos, e_sin, minor = f * cos + g * sin, f * sin - g * cos, maths.sqrt(1 - f * f - g * g)
    return longitude - 2 * maths.atan(e_sin / (1 + minor + e_cos)) - minor * e_sin / (1 + e_cos)


def true_longitude(f: Any, g: Any, mean: Any) -> Any:
    """The inverse of `mean_longitude`."""
    perihelion = np.arctan2(g, f)
    return perihelion + true_from_mean(np.hypot(f, g), mean - perihelion)


def mean_motion(elements: Array) -> Any:
    return ((1 - elements[1] ** 2 - elements[2] ** 2) / np.exp(elements[0])) ** 1.5


def coast(states: Array, time: Array | float) -> Array:
    """Kepler's problem, for bound orbits."""
    elements = to_elements(states)
    _, f, g, _, _, longitude = elements
    mean = mean_longitude(f, g, longitude) + mean_motion(elements) * time
    return np.array(to_state([*elements[:5], true_longitude(f, g, mean)]))


def plane_axes(h: Any, k: Any) -> tuple[list[Any], list[Any]]:
    """Towards a true longitude of zero, and of 90°."""
    size = 1 + h * h + k * k
    first, second = (1 + h * h - k * k, 2 * h * k, -2 * k), (2 * h * k, 1 - h * h + k * k, 2 * h)
    return [x / size for x in first], [x / size for x in second]


def whole_orbit(state: Array) -> Array:
    """Columns of positions, once round the orbit of this canonical state."""
    return np.array(to_state([*to_elements(state)[:5], np.linspace(0, math.tau, 400)]))[:3]
