"""The cruise averaged over each revolution, whose answers seed one of many revolutions.

The elements then drift smoothly, so the problem is as small for forty revolutions as for four, and
its length can change freely. Each segment of the path has a control at several true longitudes,
and moves by the mean of Gauss's equations at those. The segments are equal in mean longitude.
"""

import math
from contextlib import suppress
from functools import lru_cache
from typing import Any

import casadi
import numpy as np

from gnc.records import Array
from ground.astro.equinoctial import mean_longitude, to_elements, true_longitude
from ground.design.collocation.path import Path
from ground.design.collocation.program import Program
from ground.design.cruise.guess import coarse_mesh
from ground.design.cruise.motion import TIME, days_of, revolutions_of
from ground.design.cruise.problem import TUNING, Leg, on_orbit
from ground.design.cruise.relaxed import LOOSE, WIDEST_CONES
from ground.errors import SolverError
from ground.mission.cruise import TargetOrbit
from ground.sampling import interpolate_rows

_SEGMENTS, _PLACES = 16, 12
# A column for each segment. They are staggered, so that no direction is favoured.
_LONGITUDES = math.tau / _PLACES * np.add.outer(range(_PLACES), 0.382 * np.arange(_SEGMENTS) % 1)
_EDGES = np.linspace(0, 1, _SEGMENTS + 1)
# A direction that the target leaves free is all but flat, and is not followed to its end.
_TUNING = TUNING | LOOSE | {"mu_init": 0.01, "acceptable_obj_change_tol": 1e-4}
_SMOOTHING = 0.02
_MOST_STARTS = 6
_ALIKE = 0.004  # answers whose days differ by this share are one
_FEWEST_REVOLUTIONS = 4  # that are worth averaging over
_SHORTEST_SPIRAL = 0.7 * _FEWEST_REVOLUTIONS  # since a spiral's count is rough
_MOST_LAPS, _HOPELESS = 3, 1.08  # to either side of the best phase, or up to this times its days


def seeds(leg: Leg, spirals: list[Path]) -> list[Path]:
    """The quickest first. There are none for a few revolutions, or if no start converges."""
    if min(map(revolutions_of, spirals[:3])) < _SHORTEST_SPIRAL:
        return []
    found: list[Path] = []
    for spiral in spirals[:_MOST_STARTS]:
        with suppress(SolverError):
            problem = _Averaged(leg, spiral)
            if revolutions_of(problem.seed) < _FEWEST_REVOLUTIONS:
                return []
            if not isinstance(leg.target, TargetOrbit):
                return sorted(problem.meetings(), key=days_of)
            if all(abs(days_of(problem.seed) / days_of(x) - 1) > _ALIKE for x in found):
                found.append(problem.seed)
    return sorted(found, key=days_of)


class _Averaged:
    """Its `seed` is the quickest way to the target's orbit, at any phase."""

    def __init__(self, leg: Leg, guess: Path) -> None:
        self._leg, self._program = leg, Program(80, tuning=_TUNING)
        program, first, swept = self._program, to_elements(leg.start), np.ptp(guess.times)
        self._first = first[5]
        self._mean = mean_longitude(first[1], first[2], first[5])
        # The sail's push away from the Sun widens its orbit beyond the mean elements' ellipse.
        self._lift = leg.motion.sideways()[1]
        edges = guess.times[0] + swept * _EDGES
        middles = (edges[1:] + edges[:-1]) / 2
        places = middles + (_LONGITUDES - middles + math.pi) % math.tau - math.pi
        self._states = x = program.variable(guess.resampled(edges).states.T)
        self._controls = u = program.variable(guess.resampled(places.T.ravel()).controls.T)
        stretch = program.variable(1.0)
        self._swept = swept * stretch
        constants = casadi.vertcat(self._swept / _SEGMENTS, leg.motion.lightness, self._lift)
        segments = x[:, :-1], x[:, 1:], casadi.reshape(u, -1, _SEGMENTS), _LONGITUDES
        program.require_each(
            _defect(leg.motion.rate),
            casadi.vertcat(*segments, casadi.repmat(constants, 1, _SEGMENTS)),
        )
        cone = min(leg.motion.max_cone, WIDEST_CONES[0])
        program.require(casadi.sum1(u * u) <= math.tan(cone / 2) ** 2)
        program.require(program.opti.bounded(0.2, stretch, 3))
        self._require_start(first)
        self._require_distances()
        self._require_arrival(guess.states[-1, TIME])
        roughness = casadi.sumsqr(casadi.diff(u, 1, 1)) / u.shape[1]
        program.opti.minimize(10 * (casadi.log(x[TIME, -1]) + _SMOOTHING * roughness))
        self.seed = self._solved()

    def meetings(self) -> list[Path]:
        """With the body, at each whole count of laps that is near the best."""
        program, found = self._program, []
        lap, best = math.floor(program.value(self._laps)), program.value(program.opti.x)
        program.opti.set_value(self._slack, 0)
        for laps in (lap - np.arange(_MOST_LAPS), lap + 1 + np.arange(_MOST_LAPS)):
            program.opti.set_initial(program.opti.x, best)
            with suppress(SolverError):
                for each in laps:
                    program.opti.set_value(self._lap, each)
                    found.append(self._solved())
                    if days_of(found[-1]) > _HOPELESS * days_of(self.seed):
                        break
        return found

    def _require_start(self, first: Array) -> None:
        leg, x, require = self._leg, self._states[:, 0], self._program.require
        require(x[TIME] == 0)
        if not leg.excess_speed:
            require(x[:TIME] == first[:TIME])
            return
        nudges = np.vstack([np.zeros((3, 3)), 1e-3 * leg.excess_speed * np.eye(3)])
        slopes = 1e3 * (to_elements(leg.start[:, None] + nudges) - first[:, None])
        launch = self._program.variable(np.zeros(3))
        require(x[:TIME] == first[:TIME] + slopes[:TIME] @ launch)
        require(casadi.sumsqr(launch) <= 1)

    def _require_distances(self) -> None:
        x, around = self._states[:, 1:], _LONGITUDES[:, 0]
        closeness = 1 - self._lift + np.column_stack([np.cos(around), np.sin(around)]) @ x[1:3, :]
        nearness = self._leg.min_distance * casadi.repmat(casadi.exp(-x[0, :]), _PLACES, 1)
        self._program.require(self._program.opti.bounded(0.01, casadi.vec(nearness * closeness), 1))

    def _require_arrival(self, time: float) -> None:
        leg, program, last = self._leg, self._program, self._states[:, -1]
        if isinstance(leg.target, TargetOrbit):
            for condition in on_orbit(leg.target.elements, last):
                program.require(condition)
            return
        there = leg.target_elements(np.array([time]))[:, 0]
        mean = mean_longitude(*there[[1, 2, 5]]) + leg.target_rate(there) * (last[TIME] - time)
        self._laps = (self._mean + self._swept - mean) / math.tau
        self._lap, self._slack = program.parameter(0), program.parameter(1e3)
        program.require(last[:TIME] == there[:TIME])
        program.require(program.opti.bounded(-self._slack, self._laps - self._lap, self._slack))

    def _solved(self) -> Path:
        """The answer, with its revolutions written out."""
        program = self._program
        program.solve()
        means, swept = program.value(self._states).T, program.value(self._swept)
        last = true_longitude(means[-1, 1], means[-1, 2], self._mean + swept)
        last += math.tau * round((self._mean + swept - last) / math.tau)
        longitudes = coarse_mesh(self._first, last)
        _, f, g, *_ = interpolate_rows(np.linspace(0, 1, len(longitudes)), _EDGES, means).T
        if np.hypot(f, g).max() >= 1:
            raise SolverError("the averaged path leaves its ellipse")
        shares = (mean_longitude(f, g, longitudes) - self._mean) / swept
        states = interpolate_rows(shares, _EDGES, means)
        states[:, 1:3] -= self._lift * np.column_stack([np.cos(longitudes), np.sin(longitudes)])
        tables = program.value(self._controls).reshape(2, _SEGMENTS, _PLACES)
        own, controls = np.digitize(shares, _EDGES[1:-1]), np.zeros((2, len(shares)))
        for part, segment in np.ndindex(2, _SEGMENTS):
            table = _LONGITUDES[:, segment], tables[part, segment]
            here = own == segment
            controls[part, here] = np.interp(longitudes[here], *table, period=math.tau)
        return Path(longitudes, states, controls.T)


@lru_cache(maxsize=8)
def _defect(rate: Any) -> Any:
    """Of one segment, by the midpoint rule."""
    inputs = [casadi.SX.sym("in", size) for size in (6, 6, 2 * _PLACES, _PLACES, 1, 1, 1)]
    first, last, controls, longitudes, step, lightness, lift = inputs
    defect = last - first
    for control, longitude in zip(
        casadi.vertsplit(controls, 2), casadi.vertsplit(longitudes), strict=True
    ):
        state = (first + last) / 2
        state[1:3] -= lift * casadi.vertcat(casadi.cos(longitude), casadi.sin(longitude))
        given = casadi.vertcat(control, longitude, 0, 0, 0)
        defect -= step / _PLACES * rate(state, given, lightness, 0)
    return casadi.Function("defect", [casadi.vertcat(*inputs)], [defect], {"cse": True})
