"""Plan one orbit: the largest change along a direction, with some elements held."""

from gnc.guidance.planner.arcs import list_arcs
from gnc.guidance.planner.basis import build_basis, expand_rows, read_costate, start_from
from gnc.guidance.planner.newton import minimise_dual
from gnc.guidance.planner.records import COAST, Goal, Plan, Status, Workspace
from gnc.guidance.steering import Steering
from gnc.jit import kernel
from gnc.physics.elements import Frames
from gnc.physics.kepler import Ellipse
from gnc.physics.linear import assign, fill, inner
from gnc.physics.shadow import shadow_crossings
from gnc.physics.vectors import into_axes, scale, store, store_axes


@kernel
def pose_problem(
    goal: Goal,
    orbit: Ellipse,
    frames: Frames,
    shadow: tuple[float, float],
    work: Workspace,
    plan: Plan,
) -> None:
    """Everything that does not depend on the goal's direction. `shadow` is from `shadow_cone`."""
    y, z, to_sun = frames.sun_axes
    sunlight_axes = (scale(-1.0, to_sun), z, y)
    store_axes(plan.sunlight_axes, sunlight_axes)
    expand_rows(goal, orbit, frames, sunlight_axes, work)
    sunlight = into_axes(orbit.axes, sunlight_axes[0])
    radius = shadow[0] / orbit.a
    store(work.sunlight, sunlight)
    work.e, work.shadow[0], work.shadow[1] = orbit.e, radius, shadow[1]
    work.crossing_count = shadow_crossings(
        radius, shadow[1], orbit.e, sunlight, work.finder, work.crossings
    )
    work.duty, plan.evaluations = 1.0, 0


@kernel
def solve_problem(steering: Steering, goal: Goal, work: Workspace, plan: Plan) -> None:
    """Solve the posed problem, starting from `plan.costate`, or cold if that is zero.

    If the goal is unreachable, the costate is the certificate: no attitude anywhere on the orbit
    gives a force with a positive component along its ψ.
    """
    if build_basis(goal, work):
        start_from(plan.costate, goal, work)
        for _ in range(2):
            was_cold = inner(work.unknowns, work.unknowns) == 0.0
            minimise_dual(steering, work, plan)
            read_costate(work, plan.costate)
            if was_cold or plan.status != Status.NOT_CONVERGED:
                break
            fill(work.unknowns, 0.0)
    else:
        plan.status, plan.gain, plan.gap = Status.UNREACHABLE, 0.0, 0.0
        assign(plan.costate, 1.0, work.basis_costates[0])
    if plan.status == Status.OPTIMAL:
        assign(plan.primer, 1.0, work.primer)
        list_arcs(steering, work, plan)
    else:
        plan.arcs, plan.arc_start[0], plan.arc_kind[0] = 1, 0.0, COAST
