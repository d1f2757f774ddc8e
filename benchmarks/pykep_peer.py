"""pykep's sail leg on a problem of its TOPS set, at several settings and from several starts."""

import math
from functools import cache
from itertools import product
from time import process_time
from typing import Any, NamedTuple

import numpy as np
import pygmo
import pykep

from gnc.records import Array

_SEGMENTS, _SOLVERS = (20, 32), ("SLSQP", "IPOPT")  # fewer seldom converge, and more are slower
_TIMES = 0.8, 1.3  # its bounds on the time of flight, which it is given as shares of our answer
_CONES = 0.3, 0.6  # rad, along the track throughout: the guesses of someone who knows the problem
_RANDOM_STARTS = 4
_MISMATCH = 1e-5  # 1,500 km, or 0.3 m/s


class Run(NamedTuple):
    settings: str
    is_guessed: bool  # or else its start was random
    flight: float  # the time of flight, which is infinite unless it converged
    seconds: float


def facts(name: str) -> dict[str, Any]:
    return pykep.trajopt.gym.tops_ss_json[name]


def runs(name: str, ours: float) -> list[Run]:
    found = []
    for count, solver in product(_SEGMENTS, _SOLVERS):
        guesses = [np.tile([cone, math.pi / 2], count) for cone in _CONES]
        for start in (*guesses, *range(_RANDOM_STARTS)):
            found.append(solve(name, ours, count, solver, start))
    return found


def solve(name: str, ours: float, count: int, solver: str, start: Array | int) -> Run:
    """`start` has the cone and clock angles of each segment, or is a seed for random ones."""
    given, integrators = facts(name), _integrators()
    for integrator in integrators:
        integrator.pars[2] = given["c_sail"]
    begun, bounds = process_time(), [share * ours for share in _TIMES]
    ends = given["state_s"], given["state_f"]
    problem = pygmo.problem(
        pykep.trajopt.zoh_ss_point2point(*ends, bounds, count, 0.5, integrators, max_steps=1000)
    )
    problem.c_tol = _MISMATCH
    if is_guessed := not isinstance(start, int):
        population = pygmo.population(problem)
        population.push_back(np.append(start, ours))
    else:
        population = pygmo.population(problem, 1, seed=start)
    best = _algorithm(solver).evolve(population).champion_f
    flight = best[0] if problem.feasibility_f(best) else math.inf
    return Run(f"{solver}, {count} segments", is_guessed, flight, process_time() - begun)


@cache
def _integrators() -> list[Any]:
    """Looser than its own set makes them, and so quicker. Compiling them is not timed."""
    return [pykep.ta.get_zoh_ss(1e-10), pykep.ta.get_zoh_ss_var(1e-6)]


def _algorithm(solver: str) -> Any:
    if solver == "SLSQP":
        chosen = pygmo.nlopt("slsqp")
        chosen.xtol_rel, chosen.ftol_rel, chosen.maxeval = 0, 1e-6, 1000
    else:
        chosen = pygmo.ipopt()
        chosen.set_integer_option("max_iter", 300)
        chosen.set_numeric_options({"tol": 1e-3, "constr_viol_tol": _MISMATCH / 10})
        chosen.set_string_option("sb", "yes")
    return pygmo.algorithm(chosen)
