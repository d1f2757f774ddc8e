"""The goal of a three-body mission: to keep, or come, within a tolerance of its reference."""

import math
from typing import NamedTuple

import numpy as np

from gnc.records import Records
from ground.astro.frames import unit_rows
from ground.astro.timescales import DAY
from ground.design.missions.moon import earth_to_moon
from ground.design.three_body.trajectory import Trajectory
from ground.mission.three_body import ThreeBodyMission
from ground.mission.tolerances import starts_on_station, tolerance_km
from hil.judge.judge import Trajectory as Flown
from hil.judge.samples import stays_in
from hil.judge.steering import IDLE_ATTITUDES, is_edge_on, unsteered
from hil.judge.verdict import Finding, finding, status_of
from hil.regimes.libration.judge.purpose import judge_purpose, sun_angle_outcomes
from hil.regimes.libration.judge.tracking_error import TrackingError
from hil.truth.spacecraft import Spacecraft

_LOST = 0.5  # of the Hill radius: from this far, a sail that is not converging is gone
_SWING = math.pi  # the period of a free swing about L1 or L2 is half the planet's year


class Judgement(NamedTuple):
    findings: list[Finding]
    lost: bool = False  # or being lost: it will never settle
    outcomes: dict[str, float] | None = None


def judge_station(mission: ThreeBodyMission, path: Trajectory, flown: Flown) -> Judgement:
    station = _Station(mission, path, flown.states)
    loss = station.loss(flown.is_stopped)
    purpose = [] if loss else judge_purpose(mission, path, station.error)
    is_due = any(each.kind == "due" for each in purpose)
    got = loss or (station.arrival(flown.has_arrived) if mission.until else station.keeping(is_due))
    found = [got, finding("distance", "none", station.end, distance_km=station.distances[-1])]
    if got.status == "missed":
        purpose += station.causes()
    elif status_of(purpose) == "missed":
        purpose += [finding("moon-moves-earth")] * mission.system.has_moon
    elif status_of(found + purpose) == "on-course":
        turns = "attitude" in mission.guidance.actuators and not station.error.is_first_steps
        late = flown.states[flown.states["time"] >= (since := 0.75 * station.end)]
        idle = set(IDLE_ATTITUDES * turns) - ({"edge-on"} if station.is_to_coast(late) else set())
        if mission.is_inertial and got.kind == "converging":  # by turns of under a degree, maybe
            idle -= {"facing the Sun"}
        found += unsteered(mission, flown.states, flown.log, since, idle)
    asked = {"tolerance_km": station.tolerance, "arrives": bool(mission.until)}
    request = finding("asked-station", days=mission.duration / DAY, **asked)
    outcomes = sun_angle_outcomes(mission, path, station.error)
    return Judgement([request, *station.join(), *found, *purpose], loss is not None, outcomes)


class _Station:
    """Times are in seconds, and distances in km."""

    def __init__(
        self, mission: ThreeBodyMission, path: Trajectory, true_states: Records[Spacecraft]
    ) -> None:
        system = mission.system
        self.mission, self.path = mission, path
        self.error = TrackingError(mission, path, true_states)
        self.km = system.distance / 1e3  # in one unit of length
        self.tolerance = tolerance_km(mission, round(true_states["time"][-1] / mission.step))
        self.times = self.error.times * system.time_unit
        self.end = float(self.times[-1])
        self.distances = self.error.distances * self.km
        self.within = self.distances <= self.tolerance
        # A sail that strays from a join is given a new one, so only its end is held to account.
        self.is_joining = (self.error.times < path.loop_start) & (mission.entry is not None)
        self.within[:-1] |= self.is_joining[:-1]
        self.lightness_error = mission.truth.lightness_factor - 1
        margin = path.performance.lightness_margin if path.performance else None
        self.absorbed = margin[self.lightness_error > 0] if margin else None
        self.beyond_margin = 0 < (self.absorbed or 0) < abs(self.lightness_error) - 1e-12

    def is_to_coast(self, true_states: Records[Spacecraft]) -> bool:
        """Whether the reference itself is edge-on at all of these times."""
        times = self.path.looped(true_states["time"] / self.mission.system.time_unit)
        rows = np.searchsorted(self.path.times[:-1], times)
        from_sun = self.path.states[rows, :3] + [self.mission.system.mass_ratio, 0, 0]
        rays = unit_rows(from_sun) if self.mission.is_inertial else true_states["ray"]
        return is_edge_on(self.path.normals[rows], rays)

    def join(self) -> list[Finding]:
        if self.is_joining[-1] or not self.is_joining[0]:
            return []
        time, worst = (
            self.path.loop_start * self.mission.system.time_unit,
            self.distances[self.is_joining].max(),
        )
        return [finding("joined", "none", time, worst_km=worst)]

    def loss(self, crashed: bool) -> Finding | None:
        if crashed:
            return finding("hit", "missed", self.end, body=self._body_hit())
        leaving = self.error.is_running_away(self.tolerance / self.km)
        if leaving and self.within[-1]:
            return finding("running-away", "missed", self.end)
        far = _LOST * self.mission.system.reach * self.km
        is_far = self.distances[-1] > max(far, 2 * self.tolerance)
        return self._lost(far) if leaving or (is_far and not self._is_converging()) else None

    def arrival(self, arrived: bool) -> Finding:
        if arrived:
            return finding("arrived", "met", self.end)
        return finding("station-not-reached", "missed", self.end)

    def keeping(self, is_due: bool) -> Finding:
        """`is_due` is whether the flight ended before it could serve its purpose."""
        if left := self._leaving():
            return left
        converging, outside = self._is_converging(), np.flatnonzero(~self.within)
        last_year = self.error.times > self.error.end - math.tau
        # One that has passed through the tolerance in the last year may only be swinging.
        swings = (self.within[:-1] & ~self.within[1:] & last_year[:-1]).any()
        if self.within[-1] and (converging or not swings):
            if is_due and not converging and self.error.is_drifting_out(self.tolerance / self.km):
                return finding("drifting-out", "missed", self.end)
            since = self.times[outside[-1] + 1] if len(outside) else 0.0
            return finding("station-kept", "met", since, tolerance_km=self.tolerance)
        if converging:
            return finding("converging", "on-course", first_km=self.distances[0])
        if self.error.is_brief and not self.beyond_margin:
            return finding("too-soon", "on-course")
        if self.within[-1]:
            return finding("swinging", "missed", self.end, worst_km=self.distances[last_year].max())
        return finding("not-converging", "missed", self.end)

    def causes(self) -> list[Finding]:
        """What the scenario sets against the design. An error beyond its margin is enough."""
        mission, truth, system = self.mission, self.mission.truth, self.mission.system
        lightness = finding("lightness-error", error=self.lightness_error, margin=self.absorbed)
        if self.beyond_margin:
            return [lightness]
        position, velocity = (math.hypot(*mission.injection[i : i + 3]) for i in (0, 3))
        injection = finding("injection", position_km=position / 1e3, velocity_m_s=velocity)
        causes = [
            (lightness, self.lightness_error),
            (injection, position or velocity),
            (finding("wear", loss=truth.reflectivity_loss), truth.reflectivity_loss),
            (finding("other-optics"), truth.optics),
            (finding("eccentric-planet"), system.eccentricity),
            (finding("moon"), system.has_moon),
            (finding("noise"), truth.position_noise or truth.velocity_noise),
        ]
        return [cause for cause, acts in causes if acts] or [finding("no-disturbance")]

    def _is_converging(self) -> bool:
        return not self.beyond_margin and self.error.is_converging()

    def _leaving(self) -> Finding | None:
        """The sail was on station if it started there, or stayed for longer than one swing.

        One that starts off it may overshoot while it settles. A new tolerance starts this again.
        """
        mission = self.mission
        steps = [phase.first_step for phase in mission.phases]
        tolerances = np.array([tolerance_km(mission, step) for step in steps])
        allowed = tolerances[np.searchsorted(steps, self.times / mission.step + 1e-6) - 1]
        judged = np.flatnonzero(~self.is_joining)
        for rows in np.split(judged, np.flatnonzero(np.diff(allowed[judged])) + 1) * bool(
            len(judged)
        ):
            within, times = self.distances[rows] <= allowed[rows], self.error.times[rows]
            stays = stays_in(within)
            for first, after in stays[: len(stays) - within[-1]]:
                is_first = rows[first] == judged[0] and (judged[0] or starts_on_station(mission))
                if is_first or times[after] - times[first] >= _SWING:
                    row, worst = rows[after], self.distances[rows[after:]].max()
                    time = self._crossing(row - 1, allowed[row])
                    values = {"tolerance_km": allowed[row], "worst_km": worst}
                    return finding("station-left", "missed", time, **values)
        return None

    def _lost(self, far: float) -> Finding:
        """It is lost from when it last had the tolerance, or else from when it last was near."""
        if (kept := np.flatnonzero(self.within)).size:
            row, limit = kept[-1], self.tolerance
        else:
            limit = min(max(far, 2 * self.distances[0]), self.distances[-1])
            row = min(np.flatnonzero(self.distances <= limit)[-1], len(self.times) - 2)
        return finding("station-lost", "missed", self._crossing(row, limit), was_kept=kept.size > 0)

    def _crossing(self, row: int, distance: float) -> float:
        return float(np.interp(distance, self.distances[row : row + 2], self.times[row : row + 2]))

    def _body_hit(self) -> str:
        system, end = self.mission.system, np.array([self.error.end])
        position = self.error.positions(end)[0]
        from_planet = position - system.planet_position
        if system.has_moon:
            apart = earth_to_moon(self.mission, self.path, end)[0]
            if np.linalg.norm(from_planet - apart) < np.linalg.norm(apart) / 2:
                return "the Moon"
        elif (
            self.mission.is_inertial
            and np.linalg.norm(from_planet) * system.distance > 2 * system.planet.radius
        ):
            return "the Moon" if system.planet.path == "earth" else "the Sun"
        at_planet = np.linalg.norm(from_planet) < np.linalg.norm(position)
        return system.planet.name if at_planet else "the Sun"
