"""Aim an escape for the phase that follows it.

A spiral gains energy as fast as it can, and leaves in whichever direction its last revolution
happens to give. A coast of less than one revolution, a few before the last, turns that direction
all the way round. The ground rehearses several, and takes the one that ends the next phase soonest.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gnc.table import FlightTable
from ground.astro.third_bodies import hill_radius
from ground.astro.timescales import DAY
from ground.design.orbit.strength import epoch_acceleration
from ground.design.rehearsal.onward import Onward
from ground.mission.joins import Fix, JoinError
from ground.mission.orbit import OrbitMission
from ground.progress import report
from ground.regimes.orbit.tables.guided import aim_table, models_table
from ground.regimes.registry import find_regime

# It is aimed once the orbit is this wide, in ε a²/μ or in Hill radii. A few revolutions remain.
_STRENGTH, _HILL_SHARE = 0.02, 0.2
_COASTS = 16
_WORTH = 0.1  # revolutions that a coast must save, since the flight is not its rehearsal
_AIMABLE = "per-orbit", "local"


class EscapeAim(NamedTuple):
    coast_steps: int
    coast_table: FlightTable
    end: Fix
    saving: float  # s, by the end of the next phase; infinite if with no coast that cannot begin


def is_aimed(mission: OrbitMission) -> bool:
    has_next = bool(mission.joins and not mission.joins.is_last)
    return has_next and mission.until == "escape" and mission.guidance.law in _AIMABLE


def aiming_energy(mission: OrbitMission) -> float:
    """That of the orbit on which an escape is aimed."""
    body = mission.orbit.body
    a = math.sqrt(_STRENGTH * body.mu / epoch_acceleration(mission))
    return -body.mu / (2 * min(a, _HILL_SHARE * hill_radius(body, mission.day)))


def aim_escape(mission: OrbitMission, table: FlightTable, now: Fix) -> EscapeAim | None:
    """None if no rehearsal escapes in the time that is left. Raises SolverError."""
    sail, mu = Onward(mission, models_table(mission), now), mission.orbit.body.mu
    if not sail.fix.energy < 0:
        return None
    a, start = -mu / (2 * sail.fix.energy), sail.time
    period, coast_table = math.tau * math.sqrt(a**3 / mu), _coasting(mission, table, a)
    ends = {}
    coasts = np.unique(np.round(np.arange(_COASTS) * period / _COASTS / mission.step)).astype(int)
    for done, coast in enumerate(coasts.tolist()):
        report("Aiming the escape", done, len(coasts))
        sail.fly(coast_table, start + coast * mission.step)
        # A coast must not cost the phase its own goal.
        (leaving := sail.branch()).spiral_out(table, mission.duration - bool(coast) * period)
        if leaving.fix.energy >= 0 and not leaving.has_come_down:
            ends[coast] = leaving.fix
    if not (finishes := _finishes(mission, ends)):
        return None
    best = min(finishes, key=finishes.__getitem__)
    if (saving := finishes.get(0, math.inf) - finishes[best]) < _WORTH * period:
        best, saving = 0, 0.0
    return EscapeAim(best, coast_table, ends[best], saving)


def _coasting(mission: OrbitMission, table: FlightTable, a: float) -> FlightTable:
    """The same law, on a target that it has reached. A sail that cannot turn edge-on keeps a."""
    target, tolerance = {"a": math.log(a)}, {"a_km": 10 * a / 1e3}
    guidance = replace(mission.guidance, change={}, hold=(), target=target, tolerance=tolerance)
    coasting = replace(table, settings=table.settings.copy(), keeps_memory=False)
    aim_table(coasting, mission.with_phase(guidance=guidance, until=None))
    return coasting


def _finishes(mission: OrbitMission, ends: dict[int, Fix]) -> dict[int, float]:
    """When the next phase ends after each, to within a constant, where it can be flown."""
    assert mission.joins
    times = {coast: (end.day - mission.day) * DAY for coast, end in ends.items()}
    following = {}
    for coast, time in times.items():
        with suppress(JoinError):
            following[coast] = mission.joins.following(ends[coast], time, int(time // mission.step))
    if not following:
        return {}
    phases = list(following.values())
    to_go = find_regime(phases[0].regime).joiner.times_to_go(phases) or [0.0] * len(phases)
    finishes = {coast: times[coast] + x for coast, x in zip(following, to_go, strict=True)}
    return {coast: time for coast, time in finishes.items() if math.isfinite(time)}
