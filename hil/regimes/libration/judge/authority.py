"""Whether the true sail, however it were steered, could still stop its error from growing."""

import math
from functools import reduce

import numpy as np
from scipy.integrate import trapezoid
from scipy.linalg import expm

from gnc.physics.three_body import PITCH_AZIMUTH
from gnc.records import Array
from ground.design.missions.moon import lunar_accelerations
from ground.design.sail_force import force_curve
from ground.design.three_body.plant import Plant
from ground.design.three_body.trajectory import Trajectory
from ground.design.tracking.authority import unstable_mode
from ground.mission.three_body import ThreeBodyMission

_POINTS = 80  # over the coming year of a reference that moves
_LINEAR = 0.05  # of the Hill radius: the largest error that its linearisation is trusted with
_NO_SAIL = np.zeros((1, 4))  # the controls of a sail with no lightness


class Authority:
    """From the moment `now`, in canonical units."""

    def __init__(self, mission: ThreeBodyMission, path: Trajectory, now: float) -> None:
        self._mission, self._path, self._now = mission, path, now
        self._sail = path.sail or mission.sail
        self._plant = Plant(mission.system.mass_ratio, self._sail)
        self._ahead = np.linspace(0, math.tau, _POINTS if len(path.times) > 1 else 1)
        rows = np.searchsorted(path.times, path.looped(now + self._ahead))
        self._rows = np.minimum(rows, len(path.times) - 1)
        controls = self._plant.controls(PITCH_AZIMUTH, path)[self._rows]
        self._rates, self._a, _ = self._plant.linearise(
            PITCH_AZIMUTH, path.states[self._rows], controls
        )
        self.growth_rate = float(np.linalg.eigvals(self._a[0]).real.max())

    def is_exceeded(self, error: Array, tolerance: float) -> bool:
        """By this error in the state, so that it must grow far beyond the tolerance."""
        if len(self._path.times) == 1:
            return self._exceeded_at_point(error)
        reach = self._mission.system.reach
        # In eclipse the force also depends on the position, which this leaves out.
        if self._path.shaded or np.linalg.norm(error[:3]) > _LINEAR * reach:
            return False
        return self._least_error_ahead(error) > max(reach, tolerance)

    def _exceeded_at_point(self, error: Array) -> bool:
        """Whether the unstable mode moves the same way at every setting of the actuators."""
        if (unstable := unstable_mode(self._a[0])) is None:
            return False
        mode, state = unstable[1], self._path.states + error
        coasting = self._plant.linearise(PITCH_AZIMUTH, state, _NO_SAIL)[0][0] @ mode
        least, most = coasting + self._acceleration_bounds(state, mode[None])[:, 0]
        slack = self._unmodelled(state, mode[None])[0] + 1e-9
        return bool(least > slack or most < -slack)

    def _least_error_ahead(self, error: Array) -> float:
        """In a year, along the adjoint w: d(w·e)/dt is w·(the true force less the reference's)."""
        states = self._path.states[self._rows]
        steps = expm(self._ahead[1] * (self._a[1:] + self._a[:-1]) / 2)
        whole = reduce(np.matmul, steps[::-1])
        adjoints = [np.linalg.svd(whole)[0][:, 0]]  # the way in which errors grow most
        for step in steps[::-1]:
            adjoints.append(adjoints[-1] @ step)
        modes = np.array(adjoints[::-1])
        coasting = self._plant.linearise(PITCH_AZIMUTH, states, _NO_SAIL.repeat(len(states), 0))[0]
        changes = self._acceleration_bounds(states, modes) - np.sum(
            (self._rates - coasting) * modes, axis=1
        )
        changes += np.outer([-1, 1], self._unmodelled(states, modes))
        least, most = modes[0] @ error + trapezoid(changes, self._ahead)
        return float(max(least, -most))

    def _acceleration_bounds(self, states: Array, modes: Array) -> Array:
        """Rows: the least and most acceleration of each mode by the true sail, at each state."""
        mission, truth, actuators = self._mission, self._mission.truth, self._mission.actuators
        mu = mission.system.mass_ratio
        from_sun = states[:, :3] + [mu, 0, 0]
        distances = np.linalg.norm(from_sun, axis=1, keepdims=True)
        rays = from_sun / distances
        along = np.sum(modes[:, 3:] * rays, axis=1, keepdims=True)
        sides = modes[:, 3:] - along * rays
        if "attitude" in mission.guidance.actuators:
            cones = np.linspace(-1, 1, 721) * self._sail.max_cone
            across = np.linalg.norm(sides, axis=1, keepdims=True)
        else:  # which only an equilibrium can be
            cones = np.arccos(np.clip(self._path.normals @ rays[0], -1, 1))
            across = sides @ self._path.normals.T / max(math.sin(cones[0]), 1e-12)
        film = truth.optics or self._sail.optics
        reflectivity = mission.true_reflectivity(film, self._now * mission.system.time_unit)
        tints = np.clip(np.add(reflectivity, actuators.reflectivity), 0, 1)
        forces = np.hstack(
            [force_curve(film._replace(reflectivity=t).coefficients, cones) for t in tints]
        )
        size = self._sail.lightness * truth.lightness_factor * (1 - mu) / (2 * distances**2)
        accelerations = size * (along * forces[0] + across * forces[1])
        ends = np.multiply.outer(
            actuators.lightness, [accelerations.min(axis=1), accelerations.max(axis=1)]
        )
        return np.array([ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)])

    def _unmodelled(self, states: Array, modes: Array) -> Array:
        """The most that eccentricity and the Moon add to a mode's rate."""
        system, most = self._mission.system, self._pulsation(states, modes)
        if system.has_moon:
            lunar = lunar_accelerations(system, states[:, :3])
            most += np.abs(np.sum(lunar * modes[:, None, 3:], axis=2)).max(axis=1)
        return most

    def _pulsation(self, states: Array, modes: Array) -> Array:
        """The most that eccentricity adds to a mode's rate. Its sign varies, so it may help."""
        e = self._mission.system.eccentricity
        x, y, z = self._rates[:, 3:].T
        balanced = np.column_stack([x - 2 * states[:, 4], y + 2 * states[:, 3], z + states[:, 2]])
        return e / (1 - e) * np.abs(np.sum(balanced * modes[:, 3:], axis=1))
