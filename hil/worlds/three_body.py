"""The world of a mission between the Sun and a planet."""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from gnc.records import Array
from ground.astro.bodies import BODIES, MOON_SHARE
from ground.astro.timescales import DAY
from ground.design.missions.anomaly import start_anomaly
from ground.design.missions.moon import earth_to_moon
from ground.design.three_body.trajectory import Trajectory
from ground.mission.three_body import System, ThreeBodyMission
from ground.mission.tolerances import tolerance_km
from hil.goal.station import Judgement, judge_station
from hil.goal.tracking_error import insertion_step
from hil.goal.verdict import status_of
from hil.goal.words import goal_of
from hil.truth import three_body
from hil.worlds.world import History, World

SETTLED_KM = 1.0
_MOON_SPACING = 0.008  # half a day: interpolation then errs by under a kilometre


class ThreeBodyWorld(World):
    """The sail starts off the reference by the mission's injection, in the reference's attitude."""

    def __init__(self, mission: ThreeBodyMission, reference: Trajectory) -> None:
        super().__init__(
            mission, three_body.advance, np.zeros(1, three_body.THREE_BODY), np.zeros((0, 0))
        )
        self._mission, self._reference = mission, reference
        system, actuators, model = mission.system, mission.actuators, self.models
        model["mass_ratio"] = system.mass_ratio
        model["eccentricity"] = system.eccentricity
        model["start_anomaly"] = self._anomaly = start_anomaly(mission, reference)
        model["distance"], model["time_unit"] = system.distance, system.time_unit
        model["radius"] = system.planet.radius
        sail = reference.sail or mission.sail
        model["lightness"] = sail.lightness * mission.truth.lightness_factor
        if mission.elapsed:
            model["film"] = _worn_film(mission)
        if reference.third_body:
            model["third_body"] = reference.third_body
        if system.has_moon:
            model["moon"] = MOON_SHARE, BODIES["moon"].radius, _MOON_SPACING
            self.track = _moon_track(mission, reference)
        model["actuator_model"] = (
            actuators.lightness,
            actuators.reflectivity,
            actuators.blades,
            actuators.panels,
        )
        start = reference.state_at(np.zeros(1))[0] * system.state_units + mission.injection
        self._crashed = False
        self._place(start[:3], start[3:], reference.first_normal)
        self.ending = (
            f"the sail hit {system.planet.name}{', the Moon' * system.has_moon} or the Sun"
        )
        if mission.until == "arrival":
            self.next_look = max(insertion_step(mission, reference), 1)
        if mission.attitude:
            from hil.truth.attitude.three_body import advance

            self._add_body(mission, advance).bodies["frame_rate"] = 1 / system.time_unit

    def goes_on(self, flying: bool, steps: int) -> bool:
        self._crashed |= not flying
        return super().goes_on(flying, steps)

    def has_arrived(self, steps: int) -> bool:
        """It looks again before the sail could close the gap, so it finds the first step within."""
        system = self._mission.system
        state = (
            np.append(self.true_states["position"], self.true_states["velocity"])
            / system.state_units
        )
        error = state - self._reference.state_at(self.true_states["time"] / system.time_unit)[0]
        tolerance = 1e3 * tolerance_km(self._mission, steps) / system.distance
        gap = max(math.hypot(*error[:3]) - tolerance, 0.0)
        acceleration = 0.2 + 2 * self.models["lightness"][0]  # more than gravity and the sail give
        wait = min(gap / (2 * math.hypot(*error[3:]) + 1e-300), math.sqrt(gap / acceleration))
        look = steps + max(int(wait * system.time_unit / self.step), 1)
        self.next_look = min([look, *(at for at in self._mission.upload_steps if at > steps)])
        # One that starts within has arrived, even if its first step takes it out.
        began = math.hypot(*self._mission.injection[:3]) / system.distance
        return gap == 0 or (steps == 1 and self._reference.loop_start <= 0 and began <= tolerance)

    def errors_km(self, true_states: np.ndarray) -> Array:
        return errors_km(self._mission.system, self._reference, true_states)

    def _path_history(self, true_states: np.ndarray, log: np.ndarray) -> History:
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
            "peak_slew_deg_s": np.degrees(true_states["peak_turn"][-1]) / self.step,
        }
        judged = judge_station(
            self._mission, self._reference, true_states, log, self._crashed, self.reached
        )
        goal = goal_of(judged.findings)
        adrift = not goal.passed and wander[late].max() > tolerance_km(self._mission)
        if judged.lost or adrift:
            del outcomes["settling_days"]
        if self.reached and not judged.lost:
            outcomes["arrival_days"] = times[-1] / DAY
        series = {"error_km": distances} | {
            f"{axis}_km": errors[:, i] for i, axis in enumerate("xyz")
        }
        remarks = self._explain(judged, resting, wander[late].max(), distances) + self._planet()
        numbers = {key: float(value) for key, value in outcomes.items()}
        return History(times, series, numbers, remarks, goal)

    def _planet(self) -> tuple[str, ...]:
        system = self._mission.system
        if not (e := system.eccentricity):
            return ()
        distance = system.distance * (1 - e * e) / (1 + e * math.cos(self._anomaly))
        return (
            f"{system.planet.name} starts at a true anomaly of {math.degrees(self._anomaly):.1f}°,"
            f" {distance / 1e9:.2f} million km from the Sun.",
        )

    def _explain(
        self, judged: Judgement, resting: Array, wander: float, distances: Array
    ) -> tuple[str, ...]:
        """Where the sail came to rest, and why. The goal tells of one that did not."""
        mission, truth = self._mission, self._mission.truth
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
        if not any(causes.values()):
            return (f"{place}.",)
        return (
            f"{place}, because {' and '.join(cause for cause, acts in causes.items() if acts)}.",
            "The trim cancels as much of the estimated disturbance as the actuators can spare. The"
            " sail rests where gravity makes up the rest.",
        )


def errors_km(system: System, reference: Trajectory, true_states: np.ndarray) -> Array:
    """Rows of position less the reference's."""
    wanted = reference.state_at(true_states["time"] / system.time_unit)[:, :3]
    return (true_states["position"] - system.distance * wanted) / 1e3


def _worn_film(mission: ThreeBodyMission) -> tuple[float, ...]:
    """As the days before the flight left it, with the share that it has yet to lose, and when."""
    truth = mission.truth
    film, loss = truth.optics or mission.sail.optics, truth.reflectivity_loss
    if (to_go := truth.loss_time - mission.elapsed) <= 0:
        return *film._replace(reflectivity=(1 - loss) * film.reflectivity), 0.0, truth.loss_time
    left = 1 - loss * mission.elapsed / truth.loss_time
    return *film._replace(reflectivity=left * film.reflectivity), 1 - (1 - loss) / left, to_go


def _moon_track(mission: ThreeBodyMission, reference: Trajectory) -> Array:
    """Rows of the vector from the Earth to the Moon, and of its rate."""
    spare = 4  # rows at each end, where a spline's slope is poor
    rows = math.ceil(mission.duration / mission.system.time_unit / _MOON_SPACING) + 1
    clocks = _MOON_SPACING * np.arange(-spare, rows + spare)
    apart = earth_to_moon(mission, reference, clocks)
    return np.hstack([apart, CubicSpline(clocks, apart)(clocks, 1)])[spare:]
