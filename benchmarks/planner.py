"""The flight planner beside CasADi and IPOPT, on the published case."""

from collections.abc import Callable
from functools import partial

import casadi
import numpy as np

from benchmarks.timing import compare, medians, note, seconds
from gnc.guidance.planner.records import GOAL, PLAN, WORKSPACE
from gnc.guidance.planner.solve import pose_problem, solve_problem
from gnc.guidance.steering import STEERING
from gnc.guidance.steering_table import tabulate_steering
from gnc.jit import kernel
from gnc.physics.elements import Frames
from gnc.physics.kepler import Ellipse
from gnc.physics.linear import assign
from gnc.records import Record
from ground.design.one_orbit import OrbitProblem, solve_orbit
from tests.support.gauss import gauss_matrices
from tests.support.problems import random_problem, sun_frame_problem

NODES, REPEATS = 180, 200
_PARTS = [
    ("steering", STEERING),
    ("goal", GOAL),
    ("work", WORKSPACE),
    ("plan", PLAN),
    ("seed", PLAN),
]


@kernel
def _plan(
    blocks: Record, orbit: Ellipse, frames: Frames, shadow: tuple[float, float], repeats: int
) -> None:
    """As the board plans: from compiled code, posing the problem each time."""
    block = blocks[0]
    for _ in range(repeats):
        assign(block.plan.costate, 1.0, block.seed.costate)
        pose_problem(block.goal, orbit, frames, shadow, block.work, block.plan)
        solve_problem(block.steering, block.goal, block.work, block.plan)


def flight_solver(problem: OrbitProblem, seed: list[float], repeats: int) -> Callable[[], None]:
    block = np.zeros(1, _PARTS)
    block["steering"] = tabulate_steering(problem.optics.coefficients, problem.max_cone)
    block["goal"], block["seed"]["costate"][0, : len(seed)] = problem.goal, seed
    return partial(_plan, block, problem.orbit, problem.frames, problem.shadow, repeats)


def ipopt_solver(problem: OrbitProblem) -> Callable[[], float]:
    """Direct transcription in cone and clock angles. Building it is not timed."""
    matrices = gauss_matrices(problem, NODES)[0]
    cone, clock = casadi.SX.sym("cone", NODES), casadi.SX.sym("clock", NODES)
    b1, b2, b3 = problem.optics.coefficients
    c, s = casadi.cos(cone), casadi.sin(cone)
    push = c * (b2 * c + b3)
    force = [push * s * casadi.cos(clock), push * s * casadi.sin(clock), -c * (b1 + push)]
    change = sum(casadi.mtimes(matrices[:, :, axis].T, force[axis]) for axis in range(3))
    program = {"x": casadi.vertcat(cone, clock), "f": -change[1], "g": change[[0, 2, 3, 4]]}
    options = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
    solver = casadi.nlpsol("direct", "ipopt", program, options)
    # Of the guesses tried, this ends nearest the optimum. Small cone angles stall 45 % short.
    guess = np.append(np.full(NODES, 1.1), np.arctan2(matrices[:, 1, 1], matrices[:, 1, 0]))
    low = np.repeat([0, -np.inf], NODES)
    high = np.repeat([np.pi / 2, np.inf], NODES)
    return lambda: -float(solver(x0=guess, lbx=low, ubx=high, lbg=0, ubg=0)["f"])


def main() -> None:
    problem = sun_frame_problem((10, 50, 30), 0.1, {"gamma2": 1})
    plan, ipopt = solve_orbit(problem), ipopt_solver(problem)
    # Warm: the next orbit of the jpl-inclination example, from this one's costate.
    later = sun_frame_problem((10, 50.0078, 30), 0.1, {"gamma2": 1})
    cold, warm, peer = medians(
        flight_solver(problem, [], REPEATS),
        flight_solver(later, list(plan.costate.values()), REPEATS),
        ipopt,
    )
    compare("Cold plan", cold / REPEATS, f"IPOPT, {NODES} nodes", peer)
    compare("Warm plan", warm / REPEATS, f"IPOPT, {NODES} nodes", peer)
    note("  IPOPT's gain, against the optimum", f"{ipopt() / plan.gain - 1:+.2%}")

    rng = np.random.default_rng(1)
    solvers = (flight_solver(random_problem(rng), [], 1) for _ in range(10_000))
    times = [min(seconds(solve), seconds(solve)) for solve in solvers]
    for name, share in (("median", 50), ("99.9th percentile", 99.9), ("worst", 100)):
        compare(f"Cold plan, random set, {name}", np.percentile(times, share), "the same", peer)
