"""The goal of a three-body mission: to keep, or come, within a tolerance of its reference."""

import math
from typing import NamedTuple

import numpy as np

from ground.astro.timescales import DAY
from ground.design.missions.moon import earth_to_moon
from ground.design.three_body.trajectory import Trajectory
from ground.mission.three_body import ThreeBodyMission
from ground.mission.tolerances import tolerance_km
from hil.goal.purpose import Purpose, judge_purpose
from hil.goal.tracking_error import TrackingError
from hil.goal.verdict import Goal, Status

_LOST = 0.5  # of the Hill radius: from this far, a sail that is not converging is gone


class Judgement(NamedTuple):
    goal: Goal
    lost: bool = False  # or being lost: it will never settle


def judge_station(
    mission: ThreeBodyMission,
    path: Trajectory,
    true_states: np.ndarray,
    crashed: bool,
    arrived: bool,
) -> Judgement:
    """From samples of the truth. `arrived` is whether `until` ended the flight."""
    return _Station(mission, path, true_states).judge(crashed, arrived)


class _Station:
    def __init__(
        self, mission: ThreeBodyMission, path: Trajectory, true_states: np.ndarray
    ) -> None:
        system = mission.system
        self.mission, self.path = mission, path
        self.error = TrackingError(mission, path, true_states)
        self.km = system.distance / 1e3  # in one unit of length
        self.tolerance = tolerance_km(mission, round(true_states["time"][-1] / mission.step))
        self.days = self.error.times * system.days
        self.distances = self.error.distances * self.km
        self.within = self.distances <= self.tolerance
        self.lightness_error = mission.truth.lightness_factor - 1
        margin = path.promise.lightness_margin if path.promise else None
        self.absorbed = margin[self.lightness_error > 0] if margin else None
        self.beyond_margin = 0 < (self.absorbed or 0) < abs(self.lightness_error) - 1e-12
        self.allowed = f"the tolerance of {self.tolerance:,.10g} km"
        self.ends = (
            f"ends {_km(self.distances[-1])} from its reference on day {_day(self.days[-1])}"
        )

    def judge(self, crashed: bool, arrived: bool) -> Judgement:
        error, within = self.error, self.within
        if crashed:
            return self._lost(f"hit {self._body_hit()} on day {_day(self.days[-1])}")
        leaving = error.is_running_away(self.tolerance / self.km)
        if leaving and within[-1]:
            return self._lost(f"is running away: it {self.ends}, still within {self.allowed}")
        converging = not (leaving or self.beyond_margin) and error.is_converging()
        hill_radius = self.mission.system.reach * self.km
        far = self.distances[-1] > max(_LOST * hill_radius, 2 * self.tolerance)
        if leaving or (far and not converging):
            return self._lost(self._loss(_LOST * hill_radius))
        purpose = judge_purpose(self.mission, self.path, error)
        status, text = self._arrival(purpose, arrived) or self._keeping(purpose, converging)
        if not purpose.served:
            if self.mission.system.has_moon:
                text += " The Moon moves the Earth off the barycentre, which the reference follows."
            return Judgement(Goal("missed", f"The sail failed its purpose: {purpose.text}. {text}"))
        if purpose.text:
            text += f" {purpose.text[0].upper()}{purpose.text[1:]}."
        return Judgement(Goal(status, text))

    def _arrival(self, purpose: Purpose, arrived: bool) -> tuple[Status, str] | None:
        if self.mission.until != "arrival":
            return None
        allowed = f"{_day(self.mission.duration / DAY)} days allowed"
        if arrived:
            return "met", (
                f"It arrived on day {_day(self.days[-1])} of the {allowed},"
                f" {_km(self.distances[-1])} from its station, with {self.allowed}."
            )
        due = f", before its {purpose.due}" if purpose.due and self.path.loop_start > 0 else ""
        return "missed", (
            f"It did not arrive in the {allowed}: it {self.ends}{due}, with {self.allowed}."
        )

    def _keeping(self, purpose: Purpose, converging: bool) -> tuple[Status, str]:
        outside = np.flatnonzero(~self.within)
        # One that has left the tolerance in the last year may only be swinging through it.
        exits = np.flatnonzero(self.within[:-1] & ~self.within[1:])
        swings = len(exits) > 0 and self.error.times[exits[-1]] > self.error.end - math.tau
        if self.within[-1] and (converging or not swings or len(exits) == self.within[0] == 1):
            since = f"from day {_day(self.days[outside[-1] + 1])}" if len(outside) else "throughout"
            text = f"It kept within {self.allowed} {since}, and {self.ends}"
            if (
                purpose.due
                and not converging
                and self.error.is_drifting_out(self.tolerance / self.km)
            ):
                return "missed", (
                    f"It {self.ends}, and is drifting out of {self.allowed} before its"
                    f" {purpose.due}: {self._reason(False)}."
                )
            if purpose.due:
                return "on-course", f"{text}, before its {purpose.due}."
            return "met", f"{text}."
        if converging:
            return "on-course", (
                f"It started {_km(self.distances[0])} off and {self.ends}, still converging as"
                f" designed on {self.allowed}."
            )
        if self.error.is_brief and not self.beyond_margin:
            return "on-course", (
                f"It {self.ends}, too soon to converge on {self.allowed}, and is not past saving."
            )
        late = self.distances[self.error.times >= self.error.end - math.tau].max()
        how = f"swings out to {_km(late)}, beyond" if self.within[-1] else "is not converging on"
        return "missed", f"It {self.ends}, and {how} {self.allowed}: {self._reason(False)}."

    def _loss(self, far: float) -> str:
        """It is lost from when it last had the tolerance, or else from when it last was near."""
        if (kept := np.flatnonzero(self.within)).size:
            row, how = kept[-1], f"when it left {self.allowed} for good"
            limit = self.tolerance
        else:
            limit = min(max(far, 2 * self.distances[0]), self.distances[-1])
            row = min(np.flatnonzero(self.distances <= limit)[-1], len(self.days) - 2)
            how = f"having never come within {self.allowed}"
        day = np.interp(limit, self.distances[row : row + 2], self.days[row : row + 2])
        return f"was lost on day {_day(day)}, {how}, and {self.ends}"

    def _lost(self, what: str) -> Judgement:
        if self.allowed not in what:
            what += f", and was to keep within {self.allowed}"
        return Judgement(Goal("missed", f"The sail {what}: {self._reason(True)}."), lost=True)

    def _body_hit(self) -> str:
        system = self.mission.system
        position = self.error.positions(np.array([self.error.end]))[0]
        if system.has_moon:
            apart = earth_to_moon(self.mission, self.path, np.array([self.error.end]))[0]
            if (
                np.linalg.norm(position - system.planet_position - apart)
                < np.linalg.norm(apart) / 2
            ):
                return "the Moon"
        at_planet = np.linalg.norm(position - system.planet_position) < np.linalg.norm(position)
        return system.planet.name if at_planet else "the Sun"

    def _reason(self, lost: bool) -> str:
        """What the scenario sets against the design. An error beyond its margin is enough."""
        mission, truth = self.mission, self.mission.truth
        error, absorbed = self.lightness_error, self.absorbed
        lightness = f"its lightness is {100 * abs(error):.3g} % {'low' if error < 0 else 'high'}"
        if absorbed is not None:
            lightness += f", where the design absorbs {100 * absorbed:g} %"
        start = (
            f"it started {_km(math.hypot(*mission.injection[:3]) / 1e3)} and"
            f" {math.hypot(*mission.injection[3:]):.3g} m/s off"
        )
        causes = {
            lightness: error,
            start: any(mission.injection),
            f"its reflectivity falls by {100 * truth.reflectivity_loss:.3g} %": (
                truth.reflectivity_loss
            ),
            "its optics are not the model's": truth.optics,
            "the planet's orbit is eccentric": mission.system.eccentricity,
            "the Moon pulls on it": mission.system.has_moon,
            "its navigation is noisy": truth.position_noise or truth.velocity_noise,
        }
        found = [cause for cause, acts in causes.items() if acts]
        if self.beyond_margin:
            found = [lightness]
        held = "the unstable mode" if lost else "it there"
        return "; ".join(found) or f"the control did not hold {held}"


def _km(distance: float) -> str:
    if distance >= 1e6:
        return f"{distance / 1e6:,.1f} million km"
    return (
        f"{distance:,.0f} km" if distance >= 100 else f"{distance:.{1 if distance >= 1 else 3}f} km"
    )


def _day(day: float) -> str:
    return f"{day:,.0f}" if day >= 100 else f"{day:.3g}"
