"""The judge of a mission round one body: its mean elements, how it ended, and its goal."""

import math
from functools import cached_property

import numpy as np

from gnc.physics.elements import Frames
from gnc.records import Array, Records
from ground.astro.timescales import DAY
from ground.design.one_orbit.gauss import element_weight_rows
from ground.design.orbit.field import lowest_radius
from ground.design.orbit.posing import first_orbit_problem, mission_frames, mission_target
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission
from hil.judge.judge import History, Judge, Trajectory
from hil.judge.words import goal_of
from hil.plant.mean_elements import MeanElements
from hil.regimes.orbit.judge.arrival import Arrival
from hil.regimes.orbit.judge.elements import Series, in_planner_units
from hil.regimes.orbit.judge.ending import ending_of, floor_radius, last_motion
from hil.regimes.orbit.judge.goal import Path, ending_outcomes, judge_orbit, range_remarks
from hil.regimes.orbit.judge.mean_orbits import MeanOrbits
from hil.regimes.orbit.plant import scene_of
from hil.truth.spacecraft import Spacecraft

_PLANNED = "transfer_days", "arrival_date"


class OrbitJudge(Judge[OrbitMission]):
    def __init__(self, mission: OrbitMission, design: Design) -> None:
        super().__init__(mission, design)
        self.notes: list[str] = []  # of what the ground did in flight
        self._mean_elements = MeanElements(scene_of(mission))
        if mission.until == "arrival":
            self.next_look = 1
        # That of a circle through the lowest periapsis, so that an ellipse's is sampled too.
        lowest = min(map(lowest_radius, mission.parts))
        self.shortest_period = math.tau * math.sqrt(lowest**3 / mission.orbit.body.mu)

    def prepare(self, true_state: Records[Spacecraft]) -> None:
        self._mean_orbits(true_state).series([0])

    def has_arrived(self, true_state: Records[Spacecraft], steps: int) -> bool:
        wait = self._arrival.steps_at_least(self._mean_orbits(true_state).series([0]), steps)
        self.next_look = steps + wait
        return wait == 0

    def path_history(self, trajectory: Trajectory) -> History:
        mission, states = self.mission, trajectory.states
        orbits, ending = self._mean_orbits(states), ending_of(mission, trajectory)
        if ending.came_down:
            orbits.stop_above(floor_radius(mission))
        radii = np.linalg.norm(states["position"], axis=1)
        c3 = (np.sum(states["velocity"] ** 2, axis=1) - 2 * mission.orbit.body.mu / radii) / 1e6
        rows = orbits.even_rows
        series = orbits.series(rows)
        outcomes = {key: float(values[-1] - values[0]) for key, values in series.items()}
        if c3[rows][-1] >= 0 or series["a_km"][-1] <= 0:  # it has passed through infinity
            outcomes["a_km"] = math.nan
        outcomes["eccentricity_vector"] = math.hypot(outcomes["ex"], outcomes["ey"])
        if target := mission_target(mission):
            series["target_error"] = self._distances_from(target, series)
            outcomes["target_error"] = float(series["target_error"][-1])
        path = Path(orbits, trajectory.log, c3, ending.came_down, ending.reached)
        endings = ending_outcomes(mission, path)
        if ending.struck:  # that body's gravity rules, so the elements describe no orbit
            outcomes = dict.fromkeys(outcomes, math.nan)
            endings = {"lifetime_days": float(path.times[-1] / DAY)}
        if "lifetime_days" in endings or "escape_days" in endings:
            endings |= last_motion(mission, states[-1], ending.struck, "escape_days" in endings)
        return History(
            orbits.times[rows],
            series | {"c3_km2_s2": c3[rows]},
            outcomes | endings,
            (*self.notes, *range_remarks(mission, path)),
            goal_of(judge_orbit(mission, path, self.design.path)),
            ending.text,
            ending.reached,
            change_keys=tuple(outcomes),
            planned_keys=_PLANNED * ("transfer_days" in self.design.facts),
        )

    @cached_property
    def _arrival(self) -> Arrival:
        return Arrival(self.mission)

    @cached_property
    def _frames(self) -> Frames:
        return mission_frames(self.mission)

    def _mean_orbits(self, true_states: Records[Spacecraft]) -> MeanOrbits:
        return MeanOrbits(self.mission, self._frames, self._mean_elements, true_states)

    def _distances_from(self, target: dict[str, float], series: Series) -> Array:
        """Each element's error is weighted by how hard it is to change."""
        errors = np.array([in_planner_units(series, name) - target[name] for name in target])
        weights = element_weight_rows(first_orbit_problem(self.mission), tuple(target))
        errors = (errors + math.pi) % math.tau - math.pi
        return np.linalg.norm(errors / np.linalg.norm(weights, axis=1)[:, None], axis=0)


JUDGE = OrbitJudge
