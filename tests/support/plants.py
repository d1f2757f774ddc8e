"""Simulators as a user might write them, sound and broken. They share no code with our truth."""

import numpy as np

from ground.astro.bodies import BODIES
from ground.mission.sun import sun_track

PRESSURE, AU = 1367 / 299_792_458, 1.495978707e11


def turned(quaternion, vector):
    w, axis = quaternion[0], quaternion[1:]
    return vector + 2 * cross(axis, cross(axis, vector) + w * vector)


def cross(u, v):
    return np.array(
        [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]
    )


def runge_kutta(rates, y, span, steps=1):
    h = span / steps
    for _ in range(steps):
        a = rates(y)
        b = rates(y + h / 2 * a)
        c = rates(y + h / 2 * b)
        y = y + h / 6 * (a + 2 * b + 2 * c + rates(y + h * c))
    return y


def mirror(ray, normal):
    """The force on an ideal film, for a unit pressure and area."""
    return 2 * (normal @ ray) * abs(normal @ ray) * normal


class Orbit:
    """An ideal sail round an oblate body. It sets only the position and the velocity, by key."""

    def __init__(self, mission, strength=1.0):
        self.body, self.j2 = mission.surroundings.body, mission.surroundings.j2
        self.push = strength * PRESSURE * mission.sail.area_to_mass
        self.sun = self.sun_of(mission)

    def sun_of(self, mission):
        return sun_track(mission, np.array([mission.duration / 2]))[0, :3]

    def advance(self, state, command, time):
        self.move(state, command["quaternion"], time)

    def move(self, state, quaternion, time):
        normal, body = turned(quaternion, np.array([0, 0, 1.0])), self.body

        def rates(y):
            r, from_sun = y[:3], y[:3] - self.sun
            distance, far = np.sqrt(r @ r), np.sqrt(from_sun @ from_sun)
            bulge = 1.5 * self.j2 * (body.radius / distance) ** 2
            bulge *= np.array([1, 1, 3]) - 5 * (r[2] / distance) ** 2
            sail = self.push * state["light"] * (AU / far) ** 2 * mirror(from_sun / far, normal)
            return np.append(y[3:], sail - body.mu / distance**3 * r * (1 + bulge))

        start = np.append(state["position"], state["velocity"])
        end = runge_kutta(rates, start, time - state["time"])
        state["position"], state["velocity"] = end[:3], end[3:]


def no_force(mission):
    return Orbit(mission, 0.0)


class Cruise(Orbit):
    def sun_of(self, mission):
        assert self.body is BODIES["sun"]
        return np.zeros(3)


class ThreeBody:
    """The circular restricted problem, with an ideal sail whose area is commanded."""

    def __init__(self, mission):
        self.system, self.lightness = mission.system, mission.sail.lightness

    def advance(self, state, command, time):
        mu, units = self.system.mass_ratio, self.system.state_units
        normal = turned(command.quaternion, np.array([0, 0, 1.0]))

        def rates(y):
            from_sun, from_planet = y[:3] - (-mu, 0, 0), y[:3] - (1 - mu, 0, 0)
            far, near = np.linalg.norm(from_sun), np.linalg.norm(from_planet)
            sail = self.lightness * command.lightness * mirror(from_sun / far, normal) / 2
            pull = (1 - mu) / far**2 * (sail - from_sun / far) - mu * from_planet / near**3
            return np.append(y[3:], pull + np.array([y[0] + 2 * y[4], y[1] - 2 * y[3], 0]))

        start = np.append(state.position, state.velocity) / units
        end = runge_kutta(rates, start, (time - state.time) / self.system.time_unit) * units
        state.position, state.velocity, state.time = end[:3], end[3:], time


class Wheels(Orbit):
    """Euler's equations with wheels and rods, the gravity gradient and one facet."""

    simulates = ("attitude",)

    def __init__(self, mission):
        super().__init__(mission)
        self.attitude = mission.attitude

    def advance(self, state, command, time):
        attitude, span = self.attitude, time - state.time
        axes, inertia, limit = attitude.wheels.axes, attitude.inertia, attitude.wheels.max_momentum
        momenta = state.wheel_momenta[: len(axes)]
        later = np.clip(momenta + span * command.wheel_torques[: len(axes)], -limit, limit)
        drive, back = (later - momenta) @ axes / span, state.quaternion * (1, -1, -1, -1)
        up, ray = turned(back, state.position), turned(back, state.ray)
        light = PRESSURE * state.light * attitude.area * mirror(ray, np.array([0, 0, 1.0]))
        outside = cross(command.dipole, state.field) + cross(attitude.facets.centres[0], light)
        outside += 3 * self.body.mu / (up @ up) ** 2.5 * cross(up, inertia @ up)

        def rates(y):
            w, axis, rate, stored = y[0], y[1:4], y[4:7], y[7:]
            torque = outside - drive - cross(rate, inertia @ rate + stored)
            turning = np.append(-axis @ rate, w * rate + cross(axis, rate)) / 2
            return np.concatenate([turning, np.linalg.solve(inertia, torque), drive])

        end = runge_kutta(rates, np.r_[state.quaternion, state.rate, momenta @ axes], span)
        middle = state.quaternion + end[:4]
        self.move(state, middle / np.linalg.norm(middle), time)
        state.quaternion, state.rate, momenta[:] = end[:4], end[4:7], later


class Spoilt(Orbit):
    """`spoil(state, before)` has the last word from a step on."""

    def __init__(self, mission, spoil, first_step=5):
        super().__init__(mission)
        self.spoil, self.since = spoil, first_step * mission.step

    def advance(self, state, command, time):
        before = state.copy()
        super().advance(state, command, time)
        if time > self.since:
            self.spoil(state, before)
