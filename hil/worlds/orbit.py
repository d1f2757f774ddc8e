"""The world of a mission round one body."""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from gnc.physics.elements import Frames
from gnc.records import Record
from ground.astro.third_bodies import third_body_states
from ground.astro.timescales import DAY, days_since_j2000
from ground.design.one_orbit.gauss import element_weight_rows
from ground.design.orbit.posing import first_orbit_problem, mission_frames, mission_target
from ground.design.transfer.search import Transfer
from ground.mission.element_keys import KEYS, to_planner_units
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_track
from hil.goal.arrival import Arrival
from hil.goal.mean_orbits import MeanOrbits
from hil.goal.orbit import Path, ending_outcomes, judge_orbit, range_remarks
from hil.goal.words import goal_of
from hil.truth import orbiter
from hil.truth.elements import mean_shape
from hil.truth.forces.registry import FORCES
from hil.truth.sunlight import SHADOWS
from hil.worlds.perturbations import Perturbations
from hil.worlds.world import History, World


class OrbitWorld(World):
    """The sail starts facing the Sun. `transfer` is the design's, for the judge."""

    def __init__(self, mission: OrbitMission, transfer: Transfer | None = None) -> None:
        environment, models = mission.environment, _orbiter_model(mission)
        self._track_until = self._density_until = self._field_until = math.inf
        self._perturbations = None
        if environment.gravity or environment.third_bodies or environment.planetary_radiation:
            self._perturbations = added = Perturbations(mission, models)
            track, self._track_until = added.track_from(0)
            super().__init__(mission, added.kernel, added.models, track)
            self._mean_shape = added.mean_shape
        else:
            sun = sun_track(mission, DAY * np.arange(math.ceil(mission.duration / DAY) + 2))
            super().__init__(mission, orbiter.advance, models, sun)
            self._mean_shape = partial(mean_shape, models)
        self.ready_until = self._track_until
        self._mission, self._transfer = mission, transfer
        self._place(mission.orbit.position, mission.orbit.velocity)
        self._came_down = False
        self._struck: str | None = None  # a third body
        self.next_look = 1 if mission.until == "arrival" else math.inf
        self.ending = f"the sail hit {mission.orbit.body.name}"
        if atmosphere := environment.atmosphere:
            from hil.worlds.density import DensityTable

            self._aero = DensityTable(mission, atmosphere, self.models)
            self.models["floor"] += atmosphere.reentry_height
            self.models["navigation"]["tells_density"] = any(
                phase.guidance.density == "truth" for phase in mission.phases
            )
            self.ending = f"the sail re-entered, {atmosphere.reentry_height / 1e3:g} km up"
            self._density_until = 0
            self.refresh(0)
            self.true_states["density"] = math.exp(self.models["drag"]["table"][0, 0, 1])
        if mission.attitude:
            self._add_body(mission, _coupled_kernel(self._perturbations is not None))
            self._field_until = 0
            self.refresh(0)
            self.advance(np.zeros(1, self.messages.command), -1)  # this fills in the field

    @cached_property
    def _frames(self) -> Frames:
        return mission_frames(self._mission)

    def refresh(self, step: int) -> None:
        if self._perturbations and step >= self._track_until:
            self.track, self._track_until = self._perturbations.track_from(step)
        if step >= self._density_until:
            self._density_until = step + self._aero.refill(self.spacecrafts)
        if self.body and step >= self._field_until:
            self._field_until = self.body.renew_field(step)
        self.ready_until = min(self._track_until, self._density_until, self._field_until)

    def goes_on(self, flying: bool, steps: int) -> bool:
        added = None if flying else self._perturbations
        if added and (body := added.body_struck(self.track, self.true_states[0])):
            self._struck = body
            self.ending = f"the sail hit {'the ' * (body in ('sun', 'moon'))}{body.title()}"
        elif not flying:
            radius = np.linalg.norm(self.true_states["position"])
            self._came_down = not radius > self.models["floor"][0]
            self.reached = self._mission.until == ("re-entry" if self._came_down else "escape")
            self.ending = self.ending if self._came_down else "the sail escaped"
        return super().goes_on(flying, steps)

    def has_arrived(self, steps: int) -> bool:
        wait = self._arrival.steps_at_least(self._mean_orbits(self.true_states).series([0]), steps)
        self.next_look = steps + wait
        return wait == 0

    @cached_property
    def _arrival(self) -> Arrival:
        return Arrival(self._mission)

    def _mean_orbits(self, true_states: np.ndarray) -> MeanOrbits:
        return MeanOrbits(self._mission, self._frames, self._mean_shape, true_states)

    def _path_history(self, true_states: np.ndarray, log: np.ndarray) -> History:
        mission, orbits = self._mission, self._mean_orbits(true_states)
        if self._came_down:
            orbits.stop_above(self.models["floor"][0])
        radii = np.linalg.norm(true_states["position"], axis=1)
        c3 = (
            np.sum(true_states["velocity"] ** 2, axis=1) - 2 * mission.orbit.body.mu / radii
        ) / 1e6
        rows = orbits.even_rows
        series = orbits.series(rows)
        outcomes = {key: float(values[-1] - values[0]) for key, values in series.items()}
        if c3[rows][-1] >= 0 or series["a_km"][-1] <= 0:  # it has passed through infinity
            outcomes["a_km"] = math.nan
        outcomes["eccentricity_vector"] = math.hypot(outcomes["ex"], outcomes["ey"])
        if target := mission_target(self._mission):
            errors = np.array(
                [to_planner_units(KEYS[n], series[KEYS[n]]) - target[n] for n in target]
            )
            ease = np.linalg.norm(
                element_weight_rows(first_orbit_problem(self._mission), tuple(target)), axis=1
            )
            errors = ((errors + math.pi) % math.tau - math.pi) / ease[:, None]
            series["target_error"] = np.linalg.norm(errors, axis=0)
            outcomes["target_error"] = float(series["target_error"][-1])
        path = Path(orbits, log, c3, self._came_down, self.reached)
        endings = ending_outcomes(mission, path)
        if self._struck:  # that body's gravity rules, so the elements describe no orbit
            outcomes = dict.fromkeys(outcomes, math.nan)
            endings = {"lifetime_days": float(path.times[-1] / DAY)}
        if "lifetime_days" in endings or "escape_days" in endings:
            endings |= self._last_motion(true_states[-1], "escape_days" in endings)
        outcomes |= endings
        goal = goal_of(judge_orbit(mission, path, self._transfer))
        series["c3_km2_s2"] = c3[rows]
        return History(orbits.times[rows], series, outcomes, range_remarks(mission, path), goal)

    def _last_motion(self, last: Record, has_escaped: bool) -> dict[str, float]:
        """In inertial axes, from the body that the sail hit or left."""
        state = np.append(last["position"], last["velocity"])
        if self._struck:
            day = days_since_j2000(self._mission.epoch) + last["time"] / DAY
            state -= third_body_states(self._mission.orbit.body, self._struck, np.array([day]))[0]
        position, velocity = state.reshape(2, 3) / 1e3
        climb = math.atan2(position @ velocity, math.hypot(*np.cross(position, velocity)))
        motion = {"end_speed_km_s": math.hypot(*velocity), "flight_path_deg": math.degrees(climb)}
        return {"end_distance_km": math.hypot(*position)} | motion if has_escaped else motion


def _coupled_kernel(is_perturbed: bool) -> Callable[..., bool]:
    if is_perturbed:
        from hil.truth.attitude import perturbed_orbiter

        return perturbed_orbiter.advance
    from hil.truth.attitude.orbiter import advance

    return advance


def _orbiter_model(mission: OrbitMission) -> np.ndarray:
    """The truth's parameters, as a length-1 array."""
    body, environment = mission.orbit.body, mission.environment
    model = np.zeros(1, orbiter.ORBITER)
    model["mu"] = body.mu
    model["radius"] = body.radius
    model["pole"] = body.equator[2]
    model["floor"] = body.radius
    model["ends_at_escape"] = mission.until == "escape"
    model["shadow"] = SHADOWS.index(environment.shadow)
    model["sun_spacing"] = DAY
    model["area_to_mass"] = mission.sail.area_to_mass * mission.truth.lightness_factor
    day = days_since_j2000(mission.epoch)
    acting = [force for force in FORCES if force.configure(model[0][force.name], mission, day)]
    model["is_keplerian"] = all(force.on_sail for force in acting)
    return model
