"""The board's density model: a least-squares fit to NRLMSISE-00 for each span of the flight."""

import math

import numpy as np

from gnc.jit import kernel
from gnc.physics.density import DENSITY_TERMS, Aero, log_density
from gnc.physics.vectors import Vector, load
from gnc.records import Array
from ground.astro.timescales import DAY
from ground.design.orbit.posing import lower_periapsis
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_track

_SAMPLES = 600
_MOST_SPANS = 400
LOWEST, HIGHEST = 9e4, 2e6  # m: no fit reaches beyond these heights


def fit_density(mission: OrbitMission, aero: Aero, most_spans: int = _MOST_SPANS) -> Array:
    """Set the heights and spans in `aero`; return the coefficients of each span in turn."""
    orbit, atmosphere = mission.orbit, mission.environment.atmosphere
    assert atmosphere is not None
    low, high = (radius - orbit.body.radius for radius in _radii_flown(mission))
    aero.heights = heights = np.array(
        [min(max(low - 1e5, LOWEST), 1.5e6), min(max(high, LOWEST) + 1e5, HIGHEST)]
    )
    steady = np.ptp(atmosphere.indices, axis=0).max() == 0
    aero.spans = spans = min(
        math.ceil(mission.duration / (DAY * (10 if steady else 1))), most_spans
    )
    aero.span = span = mission.duration / spans
    rng, msis, fits = np.random.default_rng(0), mission.density_model(), []
    directions = rng.normal(size=(_SAMPLES, 3))
    radii = orbit.body.radius + heights[0] * (heights[1] / heights[0]) ** rng.random(_SAMPLES)
    positions = directions * (radii / np.linalg.norm(directions, axis=1))[:, None]
    terms = np.zeros((_SAMPLES, DENSITY_TERMS))
    unit = np.eye(DENSITY_TERMS)
    for start in span * np.arange(spans):
        sun = tuple(sun_track(mission, np.array([start + span / 2]))[0, :3])
        _fill_terms(
            unit, heights, orbit.body.radius, tuple(orbit.body.equator[2]), sun, positions, terms
        )
        densities = msis.density(start + span * rng.random(_SAMPLES), positions)
        fits.append(np.linalg.lstsq(terms, np.log(densities), rcond=None)[0])
    return np.concatenate(fits)


def _radii_flown(mission: OrbitMission) -> tuple[float, float]:
    """The least and the greatest, on the first orbit and on the way to a target."""
    orbit, target = mission.orbit, mission.guidance.target
    low, high = orbit.a * (1 - orbit.e), orbit.a * (1 + orbit.e)
    if not target:
        return low, high
    last = math.exp(target.get("a", math.log(orbit.a))) * (1 + target.get("e", orbit.e))
    return min(low, lower_periapsis(mission)), max(high, last)


@kernel
def _fill_terms(
    unit: Array,
    heights: Array,
    radius: float,
    pole: Vector,
    sun: Vector,
    positions: Array,
    terms: Array,
) -> None:
    for i in range(len(positions)):
        for j in range(DENSITY_TERMS):
            terms[i, j] = log_density(unit[j], heights, radius, pole, sun, load(positions[i]))
