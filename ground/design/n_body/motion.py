"""The sail's motion near a planet, as CasADi functions: J2, the Sun, the Moon, and the rest.

The control is the normal in stereographic form: tan(cone/2) times its eastward and northward parts.
What depends on the date is *given*: a time, the Sun's and the Moon's states then, the other
planets' gravity, and the film, which is the lightness number times b1, b2 and b3. The Sun and the
Moon go on from there as on circles, so an optimiser may move the time.
"""

from functools import cache, cached_property
from typing import Any

import casadi
import numpy as np

from gnc.physics.constants import SUN_MU
from gnc.records import Array
from ground.astro.bodies import BODIES, MOON_DISTANCE, SYSTEMS
from ground.astro.frames import ECLIPTIC
from ground.design.cruise.cartesian import runge_kutta
from ground.design.evaluation import evaluated
from ground.design.missions.frames import RotatingFrame
from ground.design.n_body.sky import Sky
from ground.design.sail_force import film_force
from ground.design.three_body.dynamics import Expression, normal_parts
from ground.mission.three_body import System

SUN, MOON, FAR, FILM, GIVEN = slice(1, 7), slice(7, 13), slice(13, 16), slice(16, 19), 19

_FLYBY = 10.0  # the Moon counts this much more in `frequency`, as the sail passes it at speed
_SLOWEST = 3.0  # that frequency's square far from both, where the month still has to be followed


def given_at(sky: Sky, times: Array, positions: Array, films: Array) -> Array:
    """A row for each time. The positions need only be near the sail's."""
    bodies = sky.states("sun", times), sky.moon(times), sky.far_gravity(times, positions)
    return np.column_stack([times, *bodies, np.broadcast_to(films, (len(times), 3))])


def motion_of(system: System) -> "Motion":
    return _motion(system.planet.path)


@cache
def _motion(planet: str) -> "Motion":
    return Motion(System(BODIES[planet], *SYSTEMS[planet][:2]))


class Motion:
    def __init__(self, system: System) -> None:
        self.system, self.has_moon = system, system.planet.path == "earth"
        self._sun_mu = 1 - system.mass_ratio
        self.mu = self._sun_mu * system.planet.mu / SUN_MU
        self._moon_mu = self._sun_mu * BODIES["moon"].mu / SUN_MU
        self.north = RotatingFrame.near(system, 0.0).plane[2] @ ECLIPTIC

    def sun(self, time: Expression, given: Expression) -> Expression:
        return _carried(given[SUN], 1.0, time - given[0])

    def moon(self, time: Expression, given: Expression) -> Expression:
        rate = np.sqrt((self.mu + self._moon_mu) / (MOON_DISTANCE / self.system.distance) ** 3)
        return _carried(given[MOON], rate, time - given[0])

    def sun_line_axes(self, from_sun: Expression) -> Expression:
        """Away from the Sun, eastward and northward, as columns."""
        ray = from_sun / casadi.norm_2(from_sun)
        east = casadi.cross(casadi.DM(self.north), ray)
        east /= casadi.norm_2(east)
        return casadi.horzcat(ray, east, casadi.cross(ray, east))

    def normal(self, state: Any, time: Any, control: Any, given: Any) -> Expression:
        return self.sun_line_axes(state[:3] - self.sun(time, given)) @ normal_parts(control)

    def rate(self, state: Any, time: Any, normal: Any, given: Any) -> Expression:
        """The normal is that of the dark side."""
        position, sun = state[:3], self.sun(time, given)
        square = casadi.sumsqr(position - sun)
        ray = (position - sun) / casadi.sqrt(square)
        along, across = film_force(given[FILM], casadi.dot(ray, normal))
        total = self._sun_mu / (2 * square) * (along * ray + across * normal) + given[FAR]
        total += self._planet_gravity(position) + _tide(self._sun_mu, sun, position)
        if self.has_moon:
            total += _tide(self._moon_mu, self.moon(time, given), position)
        return casadi.vertcat(state[3:], total)

    def steered(self, state: Any, time: Any, control: Any, given: Any) -> Expression:
        return self.rate(state, time, self.normal(state, time, control, given), given)

    def frequency(self, position: Any, time: Any, given: Any) -> Expression:
        """How fast the forces change there, in radians. It spaces every mesh."""
        square = _SLOWEST + self.mu / casadi.norm_2(position) ** 3
        if self.has_moon:
            square += _FLYBY * self._moon_mu / casadi.norm_2(position - self.moon(time, given)) ** 3
        return casadi.sqrt(square)

    def frequencies(self, positions: Array, given: Array) -> Array:
        return evaluated(self._frequency, positions.T, given.T)[0][0]

    def rates(self, states: Array, controls: Array, given: Array) -> tuple[Array, Array]:
        """For rows of each: the states' rates, and the normals."""
        rates, normals = evaluated(self._rates, states.T, controls.T, given.T)
        return rates.T, normals.T

    def slopes(self, states: Array, controls: Array, given: Array) -> list[Array]:
        """Of the rate, for each row: by the state, the control and the film."""
        found = evaluated(self._slopes, states.T, controls.T, given.T)
        return [each.reshape(6, len(states), -1).transpose(1, 0, 2) for each in found]

    @cached_property
    def defect(self) -> Any:
        """Hermite-Simpson's, in Hill radii.

        It takes the state, time, control and given at each end, and then the given half way.
        """
        first, last = (_symbols(6, 1, 2, GIVEN) for _ in range(2))
        given, rates = casadi.SX.sym("given", GIVEN), (self.steered(*first), self.steered(*last))
        state, time, control = ((a + b) / 2 for a, b in zip(first[:3], last[:3], strict=True))
        span = last[1] - first[1]
        midway = self.steered(state + span / 8 * (rates[0] - rates[1]), time, control, given)
        defect = last[0] - first[0] - span / 6 * (rates[0] + 4 * midway + rates[1])
        inputs = casadi.vertcat(*first, *last, given)
        return casadi.Function("defect", [inputs], [defect / self.system.reach], {"cse": True})

    @cached_property
    def held_step(self) -> Any:
        """From the state, a normal of either sign, the given half way and a span, to the next."""
        inputs = state, normal, given, span = _symbols(6, 3, GIVEN, 1)
        dark = normal * casadi.sign(casadi.dot(normal, state[:3] - given[SUN][:3]))

        def slope(share: float, x: Expression) -> Expression:
            return span * self.rate(x, given[0] + (share - 0.5) * span, dark, given)

        return casadi.Function("held", inputs, [runge_kutta(slope, state, 1)], {"cse": True})

    @cached_property
    def _frequency(self) -> Any:
        inputs = position, given = _symbols(3, GIVEN)
        return casadi.Function("frequency", inputs, [self.frequency(position, given[0], given)])

    @cached_property
    def _rates(self) -> Any:
        inputs = state, control, given = _symbols(6, 2, GIVEN)
        normal = self.normal(state, given[0], control, given)
        return casadi.Function("rates", inputs, [self.rate(state, given[0], normal, given), normal])

    @cached_property
    def _slopes(self) -> Any:
        inputs = state, control, given = _symbols(6, 2, GIVEN)
        rate = self.steered(state, given[0], control, given)
        slopes = [casadi.jacobian(rate, each) for each in (state, control, given[FILM])]
        return casadi.Function("slopes", inputs, slopes)

    def _planet_gravity(self, position: Expression) -> Expression:
        planet, square = self.system.planet, casadi.sumsqr(position)
        pole = casadi.DM(planet.equator[2])
        height = casadi.dot(pole, position)
        oblate = 1.5 * planet.j2 * (planet.radius / self.system.distance) ** 2 / square
        inward = (1 + oblate * (1 - 5 * height**2 / square)) * position + 2 * oblate * height * pole
        return -self.mu / (square * casadi.sqrt(square)) * inward


def _symbols(*sizes: int) -> list[Expression]:
    return [casadi.SX.sym("in", size) for size in sizes]


def _carried(state: Expression, rate: float, time: Expression) -> Expression:
    return state[:3] * casadi.cos(rate * time) + state[3:] * (casadi.sin(rate * time) / rate)


def _tide(mu: float, body: Expression, position: Expression) -> Expression:
    near, far = (r / casadi.norm_2(r) ** 3 for r in (body - position, body))
    return mu * (near - far)
