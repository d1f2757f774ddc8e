"""The world of a mission between the Sun and a planet."""

import numpy as np

from gnc.records import Array
from ground.design.three_body.trajectory import Trajectory
from ground.scenario.mission import ThreeBodyMission
from ground.timescales import DAY
from hil.truth import three_body
from hil.worlds.world import History, World

SETTLED_KM = 1.0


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
        model["distance"], model["time_unit"] = system.distance, system.time_unit
        model["radius"] = system.planet.radius
        sail = reference.sail or mission.sail
        model["lightness"] = sail.lightness * mission.truth.lightness_factor
        if reference.third_body:
            model["third_body"] = reference.third_body
        model["rig"] = (
            actuators.lightness,
            actuators.reflectivity,
            actuators.blades,
            actuators.panels,
        )
        start = reference.state_at(np.zeros(1))[0] * system.state_units + mission.injection
        self._place(start[:3], start[3:], reference.normals[0])
        self.ending = f"the sail hit {system.planet.name} or the Sun"

    def errors_km(self, crafts: np.ndarray) -> Array:
        """Rows of position less the reference's."""
        system = self._mission.system
        wanted = self._reference.state_at(crafts["time"] / system.time_unit)[:, :3]
        return (crafts["position"] - system.distance * wanted) / 1e3

    def history(self, crafts: np.ndarray) -> History:
        times = crafts["time"]
        errors = self.errors_km(crafts)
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
            "peak_slew_deg_s": np.degrees(crafts["peak_turn"][-1]) / self.step,
        }
        series = {"error_km": distances} | {
            f"{axis}_km": errors[:, i] for i, axis in enumerate("xyz")
        }
        remarks = self._explain(resting, wander[late].max(), distances)
        return History(
            times, series, {key: float(value) for key, value in outcomes.items()}, remarks
        )

    def _explain(self, resting: Array, wander: float, distances: Array) -> tuple[str, ...]:
        mission, truth = self._mission, self._mission.truth
        if distances[-1] > 1e-3 * mission.system.distance * mission.system.reach:
            return ("The sail was lost: its actuators could not hold the unstable mode.",)
        if distances[-1] <= SETTLED_KM:
            return (f"It ended on the reference, {1e3 * distances[-1]:.3g} m away.",)
        lightness = truth.lightness_factor - 1
        loss = truth.reflectivity_loss
        causes = {
            f"its lightness is {lightness:+.1%} off the model's": lightness,
            f"its reflectivity falls by {loss:.1%}": loss,
            "its optics are not the model's": truth.optics,
            "the planet's orbit is eccentric": mission.system.eccentricity,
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
