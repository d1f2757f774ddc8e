"""The costate seed for a flight table."""

from gnc.records import Array
from ground.design.cache import remembered
from ground.design.one_orbit.problem import OrbitProblem
from ground.design.sos.model import BlendedModel
from ground.design.sos.pipeline import solve_seed
from ground.errors import SolverError
from ground.progress import check_time, if_time_allows, report

GENERATORS, HARMONICS = 16, 8  # a finer program is slower, and saves the board nothing more


def sos_seed(problem: OrbitProblem) -> dict[str, float]:
    """The duals of the SOS program, solved once and then kept. Raises SolverError."""
    with if_time_allows(0.9):  # a board can start cold
        costate = remembered("seeds", problem, lambda: {"costate": _solve(problem)})["costate"]
        return problem.named(costate)
    raise SolverError("no time was left for it")


def _solve(problem: OrbitProblem) -> Array:
    report("Solving for the costate seed")
    check_time()
    model = BlendedModel(problem)
    if model.contradiction is not None:
        return model.contradiction
    return model.to_elements @ solve_seed(model, GENERATORS, HARMONICS)[1]
