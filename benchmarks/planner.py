"""The flight planner beside IPOPT and fatrop, on the same problems from like starts."""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.fatrop import Stages
from benchmarks.ipopt import COLD, Start, Transcription
from benchmarks.timing import compare, fastest, note, readable
from gnc.guidance.planner.records import Goal, Plan, Workspace
from gnc.guidance.planner.solve import pose_problem, solve_problem
from gnc.guidance.steering import Steering
from gnc.guidance.steering_table import tabulate_steering
from gnc.jit import kernel
from gnc.physics.elements import Frames
from gnc.physics.kepler import Ellipse
from gnc.physics.linear import assign
from gnc.records import Record
from ground.design.one_orbit.problem import OrbitProblem, solve_orbit
from tests.support.problems import random_problem, sun_frame_problem

GRIDS = (180, 90, 45)  # the peers' nodes
REPEATS = 200
SHARED = 40  # random problems that IPOPT also gets; finding its best takes seconds for each
_PARTS = [
    ("steering", Steering.dtype),
    ("goal", Goal.dtype),
    ("work", Workspace.dtype),
    ("plan", Plan.dtype),
    ("seed", Plan.dtype),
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


def _race(
    problem: OrbitProblem, nodes: int, seed: list[float], answers: dict[str, Start] | None = None
) -> None:
    """From cold, or ours from its `seed` and the peers from `answers`."""
    name, gain = "Warm plan" if seed else "Cold plan", solve_orbit(problem).gain
    for program in (Transcription(problem, nodes), Stages(problem, nodes)):
        settings, starts = (
            (program.warm, answers) if seed else (program.cold, program.cold_starts())
        )
        best = program.best(program.runs(settings, starts), gain)
        if best is None:
            note(name, f"{program.name} on {nodes} nodes never ends within {program.allowance:.0%}")
            continue
        peer = program.polished(best)
        ours, theirs = fastest(flight_solver(problem, seed, REPEATS), peer.repeat, rounds=30)
        compare(name, ours / REPEATS, f"{program.name}, {nodes} nodes", theirs)
        error = f"{peer.gain / gain - 1:+.2%} from the optimum"
        note(f"  {program.name}'s best", f"{peer.label}: {peer.iterations} iterations, {error}")


def _published_case(nodes: int) -> None:
    problem = sun_frame_problem((10, 50, 30), 0.1, {"gamma2": 1})
    _race(problem, nodes, [])

    # The next orbit of the jpl-inclination example, from the answers to this one. The peers have
    # IPOPT's, which are nearer the optimum than fatrop's.
    later = sun_frame_problem((10, 50.0078, 30), 0.1, {"gamma2": 1})
    plan, program = solve_orbit(problem), Transcription(problem, nodes)
    runs = program.runs(COLD, program.cold_starts())
    answers = {f"after {run.label}": run.answer for run in runs}
    _race(later, nodes, list(plan.costate.values()), answers)


def _random_set() -> None:
    rng = np.random.default_rng(1)
    problems = [random_problem(rng) for _ in range(10_000)]
    times = [fastest(flight_solver(problem, [], 1), rounds=2)[0] for problem in problems]
    figures = map(readable, np.percentile(times, [50, 99.9, 100]))
    note("Cold plan, 10,000 random", "median {}, 99.9th percentile {}, worst {}".format(*figures))

    pairs = [pair for problem in problems[:SHARED] if (pair := _time_both(problem))]
    note(f"  of the first {SHARED}, IPOPT solves", str(len(pairs)))
    pairs.sort(key=lambda pair: pair[1] / pair[0])
    for name, (ours, theirs) in (("median", pairs[len(pairs) // 2]), ("least", pairs[0])):
        compare(f"  the {name} ratio of those", ours, "IPOPT, on that problem", theirs)
    for rank, index in enumerate(np.argsort(times)[::-1][:SHARED], 1):
        if pair := _time_both(problems[index]):
            name = f"  our slowest that IPOPT solves, no. {rank}"
            compare(name, pair[0], "IPOPT, on that problem", pair[1])
            break


def _time_both(problem: OrbitProblem) -> tuple[float, float] | None:
    """Ours and IPOPT's, with the grid, settings and start that suit this very problem."""
    gain = solve_orbit(problem).gain
    quick = {name: options for name, options in COLD.items() if name != "defaults"}
    for nodes in sorted(GRIDS):
        program = Transcription(problem, nodes)
        if peer := program.best(program.runs(quick, program.cold_starts()), gain):
            ours, theirs = fastest(flight_solver(problem, [], 10), peer.repeat, rounds=5)
            return ours / 10, theirs
    return None


def main() -> None:
    for nodes in GRIDS:
        _published_case(nodes)
    _random_set()
