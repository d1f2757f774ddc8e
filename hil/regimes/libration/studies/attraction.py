"""The attraction radius: how far off a sail can start, at rest, and still come back."""

import dataclasses
from collections.abc import Callable

from gnc.records import Array
from ground.design.tracking.authority import DIRECTIONS
from ground.laws.tables.design import Design
from ground.mission.three_body import ThreeBodyMission
from hil.regimes.libration.judge import SETTLED_KM
from hil.regimes.libration.studies.station_goals import ends_within


def attraction_radius_km(
    mission: ThreeBodyMission,
    design: Design,
    within_km: float = SETTLED_KM,
    precision: float = 0.003,
) -> float:
    """The largest distance from which all 26 directions end the mission `within_km`."""
    hill_radius_km = mission.system.reach * mission.system.distance / 1e3
    radius = 1.2 * design.facts.get("attraction_bound_km", hill_radius_km / 4)

    def passes(offset_km: Array) -> bool:
        injected = dataclasses.replace(mission, injection=(*(1e3 * offset_km), 0, 0, 0))
        return ends_within(injected, design, within_km)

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
