"""The judge of a mission between the Sun and a planet: its errors from the reference."""

import math

import numpy as np

from gnc.records import Array, Records
from ground.astro.timescales import DAY
from ground.design.missions.anomaly import start_anomaly
from ground.design.three_body.trajectory import Trajectory as Reference
from ground.laws.tables.design import Design
from ground.mission.three_body import System, ThreeBodyMission
from ground.mission.tolerances import tolerance_km
from hil.judge.judge import History, Judge, Trajectory
from hil.judge.verdict import status_of
from hil.judge.words import goal_of
from hil.regimes.libration.judge.redesigns import Redesigns
from hil.regimes.libration.judge.station import Judgement, judge_station
from hil.regimes.libration.judge.tracking_error import insertion_step, rotating_states
from hil.truth.spacecraft import Spacecraft

SETTLED_KM = 1.0


class LibrationJudge(Judge[ThreeBodyMission]):
    def __init__(self, mission: ThreeBodyMission, design: Design) -> None:
        super().__init__(mission, design)
        self.notes: list[str] = []  # from the ground, for the remarks
        self.follow(design.path)

    def follow(self, reference: Reference) -> None:
        """The ground may design it again, from a time that is still to come."""
        self._reference = reference
        if self.mission.until == "arrival":
            self.next_look = max(insertion_step(self.mission, reference), 1)

    def has_arrived(self, true_state: Records[Spacecraft], steps: int) -> bool:
        """It looks again before the sail could close the gap, so it finds the first step within."""
        system = self.mission.system
        state = rotating_states(system, self._reference, true_state)[0]
        error = state - self._reference.state_at(true_state["time"] / system.time_unit)[0]
        tolerance = 1e3 * tolerance_km(self.mission, steps) / system.distance
        gap = max(math.hypot(*error[:3]) - tolerance, 0.0)
        sail = self._reference.sail or self.mission.sail
        lightness = sail.lightness * self.mission.truth.lightness_factor
        acceleration = 0.2 + 2 * lightness  # more than gravity and the sail give
        wait = min(gap / (2 * math.hypot(*error[3:]) + 1e-300), math.sqrt(gap / acceleration))
        look = steps + max(int(wait * system.time_unit / self.mission.step), 1)
        self.next_look = min([look, *(at for at in self.mission.upload_steps if at > steps)])
        # One that starts within has arrived, even if its first step takes it out.
        began = math.hypot(*self.mission.injection[:3]) / system.distance
        return gap == 0 or (steps == 1 and self._reference.loop_start <= 0 and began <= tolerance)

    def errors_km(self, true_states: Records[Spacecraft]) -> Array:
        return errors_km(self.mission.system, self._reference, true_states)

    def path_history(self, trajectory: Trajectory) -> History:
        true_states, system = trajectory.states, self.mission.system
        times = true_states["time"]
        errors = self.errors_km(true_states)
        distances = np.linalg.norm(errors, axis=1)
        late = times >= 0.9 * times[-1]
        # Settled means staying near where it ends up, which a disturbance may have moved.
        resting = errors[late].mean(axis=0)
        wander = np.linalg.norm(errors - resting, axis=1)
        unsettled = np.flatnonzero(wander > max(SETTLED_KM, 1.5 * wander[late].max()))
        settled = min(unsettled[-1] + 1, len(times) - 1) if len(unsettled) else 0
        outcomes = {
            "final_position_error_km": distances[-1],
            "max_position_error_km": distances.max(),
            "steady_error_km": distances[late].mean(),
            "settling_days": times[settled] / DAY,
            "peak_slew_deg_s": np.degrees(true_states["peak_turn"][-1]) / self.mission.step,
        }
        judged = judge_station(self.mission, self._reference, trajectory)
        goal, outcomes = goal_of(judged.findings), outcomes | (judged.outcomes or {})
        redesigns = Redesigns(self._reference, times[-1] / system.time_unit)
        outcomes |= redesigns.outcomes()
        adrift = not goal.passed and wander[late].max() > tolerance_km(self.mission)
        if judged.lost or adrift:
            del outcomes["settling_days"]
        if trajectory.has_arrived and not judged.lost:
            outcomes["arrival_days"] = times[-1] / DAY
        x, y, z = errors.T
        series = {"error_km": distances, "x_km": x, "y_km": y, "z_km": z}
        remarks = self._explain(judged, resting, wander[late].max(), distances) + self._planet()
        remarks += (*redesigns.remarks(), *self.notes)
        numbers = {key: float(value) for key, value in outcomes.items()}
        has_moon = system.has_moon or (self.mission.is_inertial and system.planet.path == "earth")
        ending = f"the sail hit {system.planet.name}{', the Moon' * has_moon} or the Sun"
        return History(times, series, numbers, remarks, goal, ending, new_paths=redesigns.paths())

    def _planet(self) -> tuple[str, ...]:
        system = self.mission.system
        if not (e := system.eccentricity):
            return ()
        anomaly = start_anomaly(self.mission, self._reference)
        distance = system.distance * (1 - e * e) / (1 + e * math.cos(anomaly))
        return (
            f"{system.planet.name} starts at a true anomaly of {math.degrees(anomaly):.1f}°,"
            f" {distance / 1e9:.2f} million km from the Sun.",
        )

    def _explain(
        self, judged: Judgement, resting: Array, wander: float, distances: Array
    ) -> tuple[str, ...]:
        """Where the sail came to rest, and why. The goal tells of one that did not."""
        mission, truth = self.mission, self.mission.truth
        if judged.lost or mission.until or status_of(judged.findings) == "on-course":
            return ()
        if distances[-1] <= SETTLED_KM:
            return (f"It ended on the reference, {1e3 * distances[-1]:.3g} m away.",)
        lightness = truth.lightness_factor - 1
        loss = truth.reflectivity_loss
        causes = {
            f"its lightness is {lightness:+.1%} off the model's": lightness,
            f"its reflectivity falls by {loss:.1%}": loss,
            "its optics are not the model's": truth.optics,
            "the planet's orbit is eccentric": mission.system.eccentricity,
            "the Moon pulls on it": mission.system.has_moon,
            "its navigation is noisy": truth.position_noise or truth.velocity_noise,
        }
        point = ", ".join(f"{part:,.1f}" for part in resting)
        place = f"Over the last tenth it kept within {wander:,.1f} km of an offset of ({point}) km"
        if mission.is_inertial or not any(causes.values()):
            return (f"{place}.",)
        return (
            f"{place}, because {' and '.join(cause for cause, acts in causes.items() if acts)}.",
            "The trim cancels as much of the estimated disturbance as the actuators can spare. The"
            " sail rests where gravity makes up the rest.",
        )


def errors_km(system: System, reference: Reference, true_states: Records[Spacecraft]) -> Array:
    """Rows of position less the reference's."""
    wanted = reference.state_at(true_states["time"] / system.time_unit)
    return (rotating_states(system, reference, true_states) - wanted)[:, :3] * system.distance / 1e3


JUDGE = LibrationJudge
