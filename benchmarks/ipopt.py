"""The planner's first peer: one orbit's problem, transcribed for CasADi and IPOPT at its best."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import casadi
import numpy as np
from scipy.linalg import null_space

from benchmarks.timing import fastest
from gnc.records import Array
from ground.design.one_orbit.problem import OrbitProblem
from tests.support.gauss import gauss_matrices

Options = dict[str, Any]
Start = dict[str, Array]

# The grid costs more accuracy than this tolerance does, and MUMPS's safeguards double the time.
_QUICK = {
    "tol": 1e-3,
    "constr_viol_tol": 1e-6,
    "max_iter": 100,
    "mumps_scaling": 0,
    "mumps_permuting_scaling": 0,
    "mumps_pivot_order": 2,
    "mumps_mem_percent": 50,
    "min_refinement_steps": 0,
    "fast_step_computation": "yes",
}
_ADAPTIVE = {"mu_strategy": "adaptive"}
COLD = {
    "defaults": {"max_iter": 100},
    "adaptive": _QUICK | _ADAPTIVE,
    "adaptive, scaled": _QUICK | _ADAPTIVE | {"obj_scaling_factor": 10},
    "adaptive, probing": _QUICK | _ADAPTIVE | {"mu_oracle": "probing"},
    "small barrier": _QUICK | {"mu_init": 1e-4},
}
# Or IPOPT would push its start away from the bounds.
_IN_PLACE = {"warm_start_init_point": "yes"} | {
    f"warm_start_{name}": 1e-9 for name in ("bound_push", "bound_frac", "mult_bound_push")
}
WARM = {
    "adaptive": _QUICK | _IN_PLACE | _ADAPTIVE,
    **{f"barrier {mu:g}": _QUICK | _IN_PLACE | {"mu_init": mu} for mu in (1e-5, 1e-7, 1e-9)},
}


@dataclass(frozen=True)
class Run:
    """A converged solve. `repeat` does it again, with no building or conversion to be timed."""

    label: str
    repeat: Callable[[], object]
    gain: float
    iterations: int
    answer: Start  # primal and dual
    options: Options
    start: Start


class Transcription:
    """Cone and clock angles at each sunlit node."""

    name, cold, warm = "IPOPT", COLD, WARM
    allowance = 0.01  # how far from the optimum it may end

    def __init__(self, problem: OrbitProblem, nodes: int) -> None:
        matrices = gauss_matrices(problem, nodes)[0] @ np.array(problem.frames.sun_axes).T
        self._problem, self._matrices = problem, matrices[matrices.any(axis=(1, 2))]
        self._nodes, count, _ = self._matrices.shape
        self._direction = np.array(problem.goal["direction"][:count])
        self._held = null_space(self._direction[None]).T

    def cold_starts(self) -> dict[str, Start]:
        """From the goal alone, and from the costate of the smallest ψ, as the planner starts."""
        gram = np.einsum("nia,nja->ij", self._matrices, self._matrices)
        costates = {"goal": self._direction, "least ψ": np.linalg.pinv(gram) @ self._direction}
        # Edge-on is a stationary point, which IPOPT would never leave.
        cones = np.linspace(0, min(self._problem.max_cone, 1.4), 57)
        force = np.array(self._force(np.cos(cones), np.sin(cones)))
        starts = {}
        for name, costate in costates.items():
            x, y, z = (costate @ self._matrices).T
            best = cones[np.argmax(np.column_stack([np.hypot(x, y), z]) @ force, axis=1)]
            for kind, cone in (("best cone", best), ("63°", np.full(self._nodes, 1.1))):
                starts[f"{name}, {kind}"] = {"x0": np.append(cone, np.arctan2(y, x))}
        return starts

    def runs(self, settings: dict[str, Options], starts: dict[str, Start]) -> Iterable[Run]:
        """Each of the settings from each start, where it converges."""
        for setting, options in settings.items():
            solver, arguments_from = self._solver(options)
            for name, start in starts.items():
                arguments = {key: casadi.DM(value) for key, value in arguments_from(start).items()}
                repeat = partial(solver, **arguments)
                if self._hangs(repeat):
                    continue
                found, statistics = repeat(), solver.stats()
                if statistics["success"]:
                    answer = {f"{key}0": found[key].full() for key in ("x", "lam_x", "lam_g")}
                    gain, iterations = -float(found["f"]), statistics["iter_count"]
                    yield Run(
                        f"{setting}; {name}", repeat, gain, iterations, answer, options, start
                    )

    def best(self, runs: Iterable[Run], gain: float) -> Run | None:
        """The quickest that ends near enough to `gain`, or to a gain near zero."""
        near = [run for run in runs if abs(run.gain - gain) <= self.allowance * max(gain, 0.1)]
        # Iterations differ little in cost, so only the runs with the fewest are timed.
        near = sorted(near, key=lambda run: run.iterations)[:6]
        if not near:
            return None
        return near[np.argmin(fastest(*(run.repeat for run in near), rounds=2))]

    def polished(self, run: Run) -> Run:
        """The same with any setting that is too slow to build for every trial."""
        return run

    def _solver(self, options: Options) -> tuple[casadi.Function, Callable[[Start], Start]]:
        """It, and what makes its arguments from a start."""
        angles = casadi.SX.sym("angles", 2 * self._nodes)
        gain, held = self._changes(angles, self._matrices)
        quiet = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"} | options}
        solver = casadi.nlpsol("direct", "ipopt", {"x": angles, "f": -gain, "g": held}, quiet)
        lower, upper = self._bounds(self._nodes)
        return solver, lambda start: start | {"lbx": lower, "ubx": upper, "lbg": 0, "ubg": 0}

    def _hangs(self, solve: Callable[[], object]) -> bool:
        return False

    def _changes(self, angles: Any, matrices: Array) -> tuple[Any, Any]:
        """Along the goal and across it. The cone angles come first, then the clock angles."""
        cone, clock = angles[: len(matrices)], angles[len(matrices) :]
        sideways, sunward = self._force(casadi.cos(cone), casadi.sin(cone))
        force = [sideways * casadi.cos(clock), sideways * casadi.sin(clock), sunward]
        return tuple(
            sum(casadi.mtimes((rows @ matrices)[:, :, axis].T, force[axis]) for axis in range(3))
            for rows in (self._direction[None], self._held)
        )

    def _bounds(self, nodes: int) -> Array:
        return np.repeat([[0, -np.inf], [self._problem.max_cone, np.inf]], nodes, axis=1)

    def _force(self, cos: Any, sin: Any) -> tuple[Any, Any]:
        """Across the sunlight, and towards the Sun."""
        b1, b2, b3 = self._problem.optics.coefficients
        normal = cos * (b2 * cos + b3)
        return normal * sin, -cos * (b1 + normal)
