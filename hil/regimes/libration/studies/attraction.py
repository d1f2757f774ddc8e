"""The attraction radius: how far off a sail can start, at rest, and still come back."""

import dataclasses
from collections.abc import Callable
from functools import partial

import numpy as np

from gnc.records import Array
from ground.design.tracking.authority import DIRECTIONS
from ground.laws.tables.design import Design
from ground.mission.three_body import ThreeBodyMission
from hil.flight.in_process import Simulation
from hil.regimes.libration.judge import SETTLED_KM, errors_km

GONE = 0.1  # of the planet's distance from the Sun: no sail comes back from this far off


def attraction_radius_km(
    mission: ThreeBodyMission,
    design: Design,
    within_km: float = SETTLED_KM,
    precision: float = 0.003,
) -> float:
    """The largest distance from which all 26 directions end the mission `within_km`."""
    hill_radius_km = mission.system.reach * mission.system.distance / 1e3
    radius = 1.2 * design.facts.get("attraction_bound_km", hill_radius_km / 4)
    passes = partial(_comes_back, mission, design, within_km=within_km)
    # Nearer is not always easier, so once a direction fails, all must pass at the new radius.
    directions = sorted(DIRECTIONS, key=lambda way: -abs(way[0]))  # the unstable mode is near x
    while radius > within_km:
        failing = (i for i, way in enumerate(directions) if not passes(radius * way))
        if (index := next(failing, None)) is None:
            return radius
        for way in directions[index:]:
            radius = _reach_along(passes, way, radius, within_km, precision)
    return 0.0


def _reach_along(
    passes: Callable[[Array], bool], way: Array, high: float, least: float, precision: float
) -> float:
    if high <= least or passes(high * way):
        return high
    low = 0.0
    while high - low > precision * high and high > least:
        middle = (low + high) / 2 if low else 0.8 * high
        low, high = (middle, high) if passes(middle * way) else (low, middle)
    return low


def _comes_back(
    mission: ThreeBodyMission, design: Design, offset_km: Array, within_km: float
) -> bool:
    return ends_within(
        dataclasses.replace(mission, injection=(*(1e3 * offset_km), 0, 0, 0)), design, within_km
    )


def ends_within(mission: ThreeBodyMission, design: Design, within_km: float) -> bool:
    """Of its reference. The flight stops as soon as that is certain."""
    flight = Simulation(mission.with_phase(until=None), design)
    lost = GONE * mission.system.distance / 1e3
    calm = 0
    while True:
        flight.run(max(mission.steps // 100, 500))
        error = float(
            np.linalg.norm(errors_km(mission.system, design.path, flight.plant.true_states))
        )
        # With nothing to disturb it, a sail that stays a hundred times nearer than asked is home.
        calm = calm + 1 if error < within_km / 100 and mission.is_undisturbed else 0
        if not flight.flying or calm >= 3 or not error < lost:
            return error < within_km
