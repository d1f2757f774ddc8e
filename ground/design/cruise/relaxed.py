"""The cruise with a fictitious thruster, which thrusts in any direction at a price.

Any guess is then feasible and has a gradient, so IPOPT converges from afar in tens of iterations.
As the price rises the answer tends to the sail's own, and the price paid shows how far off that is.
"""

import math
from functools import cache
from typing import Any

import casadi
import numpy as np

from ground.design.collocation.path import Path
from ground.design.cruise.motion import TIME, CruiseMotion, days_of
from ground.design.cruise.problem import STRETCH_BOUNDS, Leg, Transcription
from ground.design.three_body.dynamics import Expression
from ground.errors import SolverError

# Edge-on, a sail has no gradient to turn it back. From afar, and from near.
WIDEST_CONES = math.radians(80), math.radians(86)
_MOST_DEFECT = 0.05  # times the lightness: an answer that is cut short is still a better guess
LOOSE = {
    "tol": 1e-3,
    "constr_viol_tol": 1e-6,
    "compl_inf_tol": 1e-4,
    # The next stage goes on from here, so a cost that has all but stopped falling will do.
    "acceptable_obj_change_tol": 2e-3,
    "acceptable_iter": 4,
    "acceptable_tol": 1.0,
    "acceptable_constr_viol_tol": 1e-4,
}


class Relaxed(Transcription):
    """The planets' gravity is left out."""

    def __init__(self, leg: Leg, guess: Path, is_near: bool, iterations: int) -> None:
        self._iterations = iterations
        self._cone = min(leg.motion.max_cone, WIDEST_CONES[is_near])
        super().__init__(leg, guess, is_near, iterations)

    def cheapest(self, price: float, smoothing: float) -> tuple[Path, float]:
        """The path, and its days with the price paid added: less than the sail alone would take.

        The cost is the logarithm of the time, plus `price` times the mean square of the
        thrust as a share of the sail's, plus `smoothing` times that of the control's steps.
        """
        time, count = self._guess.states[-1, TIME], len(self._guess.times)
        self.require_arrival(time)
        paid = price * casadi.sumsqr(self._thrust) / count
        roughness = smoothing * self.phase.roughness() / count
        slowness = casadi.log(self.phase.states[TIME, -1] / time)
        self.program.opti.minimize(10 * (slowness + paid + roughness))
        self.program.solve(may_stop_short=True)
        path = self.phase.path()
        if self.program.violation() > _MOST_DEFECT * self.leg.motion.lightness:
            raise SolverError("IPOPT stopped far from any path")
        return path, days_of(path) * math.exp(min(self.program.value(paid), 10))

    @property
    def is_cut_short(self) -> bool:
        """By the limit on iterations or on the change of length, so that the days bound nothing."""
        change = self.program.value(self._stretch)
        is_at_bound = not 1.01 * STRETCH_BOUNDS[0] < change < 0.99 * STRETCH_BOUNDS[1]
        return is_at_bound or self.program.iterations >= self._iterations

    def _tuning(self, is_near: bool) -> dict[str, Any]:
        """A small barrier would allow steps too long for any line search to use."""
        return super()._tuning(is_near) | LOOSE | {"mu_init": 0.03 if is_near else 0.1}

    def _forces(self) -> tuple[CruiseMotion, Expression]:
        own = self.leg.motion
        self._thrust = self.program.variable(np.zeros((3, len(self._guess.times))))
        return _WithThruster(own.lightness, own.b, self._cone, own.day, wear=own.wear), self._thrust


class _WithThruster(CruiseMotion):
    @property
    def rate(self) -> Any:
        """The thrust replaces the planets' gravity, and falls off as 1/r²."""
        return _with_thruster(super().rate)


@cache
def _with_thruster(rate: Any) -> Any:
    inputs = x, w, lightness, softening = rate.sx_in()
    closeness = 1 + x[1] * casadi.cos(w[2]) + x[2] * casadi.sin(w[2])
    thrust = lightness * w[3:] * (closeness / casadi.exp(x[0])) ** 2
    rates = rate(x, casadi.vertcat(w[:3], thrust), lightness, softening)
    return casadi.Function("rate", inputs, [rates], {"cse": True})
