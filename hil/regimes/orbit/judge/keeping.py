"""Whether a leg kept its held elements, its periapsis floor, and a target that it had reached."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gnc.records import Array
from ground.design.orbit.tolerance import Aim
from hil.judge.samples import stays_in
from hil.judge.verdict import Finding, Status, finding
from hil.regimes.orbit.judge.elements import errors_of
from hil.regimes.orbit.judge.leg import Leg


def judge_holds(leg: Leg, escapes: bool) -> list[Finding]:
    holds = [aim for aim in leg.aims if aim.is_held]
    rows = leg.survey(holds) if holds else np.zeros(0)
    found = [_judge_hold(leg, aim, rows) for aim in holds]
    floors = [part.guidance.floor for _, part in leg.parts]
    if escapes:  # the sail never comes to the periapsis of its last, outbound arc
        states = leg.true_states
        falling = np.flatnonzero(np.sum(states["position"] * states["velocity"], axis=1) < 0)
        leg = replace(leg, last=leg.first + falling.max(initial=0))
    return [*found, _judge_floor(leg, floors)] if any(floors) else found


def target_stays(leg: Leg, aims: list[Aim]) -> tuple[float | None, float | None]:
    """Since when the sail has been on its target, if it is; and when it left it, if it did.

    It has left if it started there or had stayed for an orbit. Less is only the orbit's swing.
    """
    rows, orbits = leg.survey(aims), leg.orbits
    within = leg.used(aims, rows) <= 1

    def change_at(index: int) -> int:
        def has_changed(row: int) -> bool:
            return bool((leg.used(aims, [row])[0] <= 1) == within[index])

        return orbits.crossing(has_changed, rows[index - 1], rows[index]) if index else rows[0]

    stays = stays_in(within)
    since = float(orbits.times[change_at(stays[-1, 0])]) if within[-1] else None
    for first, after in stays[: len(stays) - within[-1]]:
        laps = orbits.revolutions[rows[[first, after - 1]]]
        if first == 0 or (laps[-1] - laps[0] >= 1 and _stays_for_an_orbit(leg, aims, laps)):
            return since, float(orbits.times[change_at(after)])
    return since, None


def _stays_for_an_orbit(leg: Leg, aims: list[Aim], laps: Array) -> bool:
    """All round the middle one, since the survey sees each orbit at only one place."""
    rows = leg.orbits.rows_at(laps.mean() + np.linspace(-0.5, 0.5, 25), leg.first, leg.last)
    return bool(leg.used(aims, rows).max() <= 1)


def _judge_hold(leg: Leg, aim: Aim, rows: Array) -> Finding:
    left = _first_time(leg, rows, lambda some: leg.used([aim], some) > 1)
    worst = errors_of(aim, leg.series(rows)).max()
    status: Status = "met" if left is None else "missed"
    return finding("held", status, left, element=aim.name, key=aim.key, worst=worst)


def _judge_floor(leg: Leg, floors: list[float | None]) -> Finding:
    rows = leg.orbits.survey(lambda series: -series["periapsis_km"], leg.first, leg.last)
    starts, floors_km = [start for start, _ in leg.parts], np.array([f or 0 for f in floors]) / 1e3

    def floor_at(times: Array) -> Array:
        return floors_km[np.maximum(np.searchsorted(starts, times, "right") - 1, 0)]

    def is_below(some: Array) -> Array:
        return leg.series(some)["periapsis_km"] < floor_at(leg.orbits.times[some])

    below, lowest = _first_time(leg, rows, is_below), leg.series(rows)["periapsis_km"].min()
    if below is None:
        return finding("floor", "met", floor_km=floors_km.max(), lowest_km=lowest)
    return finding("floor", "missed", below, floor_km=floor_at(np.array(below)), lowest_km=lowest)


def _first_time(leg: Leg, rows: Array, is_out: Callable[[Array], Array]) -> float | None:
    if not len(out := np.flatnonzero(is_out(rows))):
        return None
    around = rows[max(out[0] - 1, 0)], rows[out[0]]
    row = leg.orbits.crossing(lambda row: bool(is_out(np.array([row]))[0]), *around)
    return float(leg.orbits.times[row])
