"""The tracking law's gains along a course, and the course as the rotating frame sees it."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import expm

from gnc.guidance.tracking.ephemeris import CALM
from gnc.records import Array
from ground.design.n_body.course import Course
from ground.design.n_body.sky import Sky, applied
from ground.design.sail_force import reflectivity_slope
from ground.design.three_body.trajectory import Performance, Trajectory
from ground.design.tracking.controller import control_limits, path_weights
from ground.design.tracking.riccati import costs_to_arrive, held_gains
from ground.mission.three_body import EphemerisMission


class Gains(NamedTuple):
    """Arrays have a row for each node. The attitude's two controls are about in radians."""

    limits: Array
    stiffness: Array  # ∂acceleration/∂position
    feedback: Array
    feedforward: Array  # the controls for a steady acceleration
    performance: Performance
    control_weights: Array


@dataclass(frozen=True, eq=False)
class RealTrajectory(Trajectory):
    """Courses in turn, each from its start. The station begins at `loop_start`, and never repeats.

    The frame follows the real planet, whose centre is where the circular problem has it.
    """

    courses: tuple[Course, ...] = field(kw_only=True)

    @property
    def sky(self) -> Sky:
        return self.courses[0].problem.sky

    def inertial_states(self, times: Array) -> Array:
        states = self.courses[0].states(times)
        for course in self.courses[1:]:
            is_later = times >= course.start - 1e-12
            states[is_later] = course.states(times[is_later])
        return states

    def state_at(self, times: Array) -> Array:
        return self.in_frame(times, self.inertial_states(times))

    def looped(self, times: Array) -> Array:
        return np.minimum(times, self.times[-1])

    def in_frame(self, times: Array, states: Array) -> Array:
        return _in_frame(self.sky, times, states)

    def sun_at(self, times: Array, mass_ratio: float) -> Array:
        return self.in_frame(times, self.sky.states("sun", times))[:, :3]

    def poles_at(self, times: Array) -> Array:
        return applied(self.sky.to_rotating(times)[:, :3, :3], self.sky.poles(times))

    def followed_by(self, later: "RealTrajectory") -> "RealTrajectory":
        assert self.performance and later.performance
        kept = self.times < later.times[0]
        rows: dict[str, Any] = {
            name: np.concatenate([getattr(self, name)[kept], getattr(later, name)])
            for name in ("times", "states", "accelerations", "normals")
        }
        costs = np.concatenate([self.performance.costs[kept], later.performance.costs])
        performance, courses = later.performance._replace(costs=costs), self.courses + later.courses
        return replace(later, **rows, performance=performance, courses=courses)


def real_trajectory(mission: EphemerisMission, course: Course) -> RealTrajectory:
    sky, path = course.problem.sky, course.path
    states = _in_frame(sky, path.times, path.states)
    normals = course.problem.motion.rates(path.states, path.controls, course.given)[1]
    return RealTrajectory(
        path.times,
        states,
        np.gradient(states[:, 3:], path.times, axis=0),
        applied(sky.to_rotating(path.times)[:, :3, :3], normals),
        loop_start=course.arrival,
        performance=gains_along(mission, course).performance,
        courses=(course,),
    )


def gains_along(mission: EphemerisMission, course: Course) -> Gains:
    """The LQR's. The state's weights, and the cost that it gives, are in the rotating frame."""
    guidance = mission.guidance
    limits = tuple(control_limits(mission).ravel())
    return _gains(course, limits, guidance.state_weights, guidance.control_weights)


@lru_cache(maxsize=4)  # a table, and the path that the judge is given, need the same
def _gains(
    course: Course,
    ranges: tuple[float, ...],
    state_weights: tuple[float, ...],
    control_weights: tuple[float, ...],
) -> Gains:
    problem, path, limits = course.problem, course.path, np.reshape(ranges, (2, 4))
    times, sail = path.times, problem.sail
    a, by_control, by_film = problem.motion.slopes(path.states, path.controls, course.given)
    tinting = sail.lightness * reflectivity_slope(sail.optics)
    films = np.column_stack([problem.bare_film.value / sail.lightness, tinting])
    used = limits[1] > limits[0]
    b = np.concatenate([by_control / 2, by_film @ films], axis=2)[:, :, used]
    r = np.diag(path_weights(b[times >= course.arrival, 3:], limits, control_weights))
    # Where the forces turn within a step, the error at its start says little of what to do.
    is_calm = np.linalg.norm(a[:, 3:, :3], axis=(1, 2)) * problem.step**2 < CALM
    b[~is_calm] = 0
    weights, frames = np.array(state_weights or np.ones(6)), problem.sky.to_rotating(times)
    q = frames.mT @ (weights[:, None] * frames)
    costs = costs_to_arrive(times, a, b, q, r, q[-1])
    feedback, feedforward = np.zeros((len(times), 4, 6)), np.zeros((len(times), 4, 3))
    feedback[:, used] = held_gains(a * is_calm[:, None, None], b, costs, r, problem.step)
    feedforward[:, used] = _feedforward(times, a, b, r, costs, frames[:, :3, :3])
    back = np.linalg.inv(frames)
    performance = Performance(back.mT @ costs @ back, weights)
    return Gains(limits, a[:, 3:, :3], feedback, feedforward, performance, np.diag(r))


def _feedforward(times: Array, a: Array, b: Array, r: Array, costs: Array, axes: Array) -> Array:
    """The LQR's answer to an acceleration d that is steady in these rotating axes: −R⁻¹BᵀS d.

    S is found backward from −Ṡ = (A − BR⁻¹BᵀP)ᵀ S + P E, where E d is the state's rate.
    """
    steering = np.linalg.solve(r, b.mT)
    closed, forcing = a - b @ steering @ costs, costs[:, :, 3:] @ axes.mT
    halves = np.diff(times)[:, None, None] / 2
    transitions = expm(halves * (closed[1:] + closed[:-1])).mT
    sums = np.zeros_like(forcing)
    for row in reversed(range(len(halves))):
        later = sums[row + 1] + halves[row] * forcing[row + 1]
        sums[row] = transitions[row] @ later + halves[row] * forcing[row]
    return -steering @ sums @ axes


def _in_frame(sky: Sky, times: Array, states: Array) -> Array:
    return applied(sky.to_rotating(times), states) + np.append(
        sky.system.planet_position, (0, 0, 0)
    )
