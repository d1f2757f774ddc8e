"""Basilisk's gravity, and the messages that tell its modules where the bodies are.

Its own ephemerides are SPICE kernels that it would download, so the places and axes are ours.
"""

import math
from typing import Any

import erfa
import numpy as np
from Basilisk.simulation import gravityEffector, spacecraft, sphericalHarmonicsGravityModel

from gnc.records import Array
from ground.astro.gravity import normalising_factor
from ground.astro.orientation import body_axes, spin_rate
from ground.astro.timescales import DAY
from hil.plant.basilisk.part import Leg, Message, Part
from hil.truth.forces.force import Scene

CENTRE = "custom"  # the only name for which Basilisk's eclipse takes a radius
_REACH = 150.0  # s each way, for which a body is taken to move in a straight line
_PHASE = 0.1  # rad by which the field's shortest wave may turn in a step
_PASSING = 0.02  # rad as seen from a third body, in a step


class Sky(Part):
    def __init__(self, scene: Scene, craft: Any, needs_ground: bool) -> None:
        super().__init__()
        self._scene, self._spin = scene, spin_rate(scene.centre)
        self._has_ground = needs_ground or bool(scene.environment.gravity)
        self._known = -math.inf  # the time of the next three
        self._sun, self._others, self._axes = np.zeros(6), np.zeros((0, 6)), np.eye(3)
        self.sun_position = np.zeros(3)
        self.sun = Message("SpicePlanetState")
        self.ground = Message("SpicePlanetState", PlanetName=CENTRE, J20002Pfix=np.eye(3))
        self._figure = Message("SpicePlanetState", J20002Pfix=scene.centre.equator)
        self._places = [Message("SpicePlanetState") for _ in scene.third_bodies]

        centre = _body(CENTRE, scene.centre, self._figure)
        centre.isCentralBody = True
        cosine, sine = _coefficients(scene)
        self._order = cosine.shape[1] - 1 if cosine[:, 1:].any() or sine.any() else 0
        if cosine.any():
            self._field = centre.gravityModel = _field(scene, cosine, sine)
        others = enumerate(zip(scene.third_bodies, self._places, strict=True))
        self._bodies = [centre, *(_body(f"body{i}", body, place) for i, (body, place) in others)]
        craft.gravField.gravBodies = spacecraft.GravBodyVector(self._bodies)

    def frequency(self, position: list[float], velocity: list[float]) -> float:
        """The least number of steps in a second."""
        fastest = self._order * abs(self._spin) / _PHASE
        for body, state in zip(self._scene.third_bodies, self._others, strict=False):
            apart = math.dist(position, state[:3])
            speed = max(math.dist(velocity, state[3:]), math.sqrt(body.mu / apart))
            fastest = max(fastest, speed / apart / _PASSING)
        return fastest

    def prepare(self, leg: Leg) -> None:
        scene = self._scene
        if abs(leg.time - self._known) > _REACH:
            self._look_up(leg.time + (_REACH if leg.span < _REACH else 0.0))
        since = leg.time - self._known
        self.sun_position = self._sun[:3] + since * self._sun[3:]
        self.sun.write(PositionVector=self.sun_position)
        # Basilisk would turn axes along their tangent, which stretches them and so weakens gravity.
        # They are held still for the step instead.
        if self._has_ground:
            axes = erfa.rz(self._spin * since, self._axes)
            self.ground.write(J20002Pfix=axes)
        if scene.environment.gravity:
            self._figure.write(leg.nanos, J20002Pfix=axes)
        elif self._order:
            angle = scene.centre.long_axis + scene.centre.spin * (DAY * scene.day + leg.time)
            self._figure.write(leg.nanos, J20002Pfix=erfa.rz(angle, scene.centre.equator))
        else:
            self._figure.write(leg.nanos)  # it refuses a message that is months old

    def _look_up(self, time: float) -> None:
        scene, days = self._scene, np.array([self._scene.day + time / DAY])
        self._known, self._sun = time, scene.sun_states(np.array([time]))[0]
        self._others = np.array([body.states(days)[0] for body in scene.third_bodies])
        for place, state in zip(self._places, self._others, strict=True):
            place.write(round(1e9 * time), PositionVector=state[:3], VelocityVector=state[3:])
        if self._has_ground:
            self._axes = body_axes(scene.centre, days)[0]


def _body(name: str, body: Any, place: Message) -> Any:
    data = gravityEffector.GravBodyData()
    data.planetName, data.mu, data.radEquator = name, body.mu, body.radius
    data.planetBodyInMsg.subscribeTo(place.out)
    return data


def _coefficients(scene: Scene) -> tuple[Array, Array]:
    """Normalised, by degree and order, and without the point mass."""
    centre, environment = scene.centre, scene.environment
    if environment.gravity:
        return environment.gravity.cosine, environment.gravity.sine
    cosine = np.zeros((3, 3))
    cosine[2, 0] = -centre.j2 * environment.j2 / normalising_factor(2, 0)
    cosine[2, 2] = centre.j22 * environment.c22 / normalising_factor(2, 2)
    return cosine, np.zeros((3, 3))


def _field(scene: Scene, cosine: Array, sine: Array) -> Any:
    def triangle(terms: Array) -> list[list[float]]:
        square = np.pad(terms, [(0, 0), (0, len(terms) - terms.shape[1])])
        return [row[: degree + 1] for degree, row in enumerate(square.tolist())]

    field = sphericalHarmonicsGravityModel.SphericalHarmonicsGravityModel()
    field.muBody, field.radEquator = scene.centre.mu, scene.centre.radius
    field.maxDeg = len(cosine) - 1
    field.cBar, field.sBar = [[1.0], *triangle(cosine)[1:]], triangle(sine)
    return field
