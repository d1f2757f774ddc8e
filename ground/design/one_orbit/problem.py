"""One orbit's optimal control, by the flight planner run on the ground."""

import math
from dataclasses import dataclass, field

import numpy as np

from gnc.guidance.planner.records import ECLIPSE, Goal, Plan, Status, Workspace
from gnc.guidance.planner.solve import pose_problem, solve_problem
from gnc.guidance.steering_table import tabulate_steering
from gnc.physics.element_names import ELEMENTS, node_share
from gnc.physics.elements import Frames
from gnc.physics.kepler import Ellipse, eccentric_anomaly
from gnc.physics.optics import Optics
from gnc.physics.vectors import Axes
from gnc.records import Array


@dataclass(frozen=True)
class OrbitProblem:
    """Move `orbit` as far along `change` as one revolution can, holding the elements in `hold`."""

    optics: Optics
    orbit: Ellipse
    frames: Frames
    change: dict[str, float]
    hold: tuple[str, ...] = ()
    shadow: tuple[float, float] = (0.0, 0.0)  # radius at the body, and its growth with distance
    max_cone: float = math.pi / 2

    @property
    def elements(self) -> tuple[str, ...]:
        """Those changed or held, in the order of the costate."""
        return tuple(name for name in ELEMENTS if name in self.change or name in self.hold)

    @property
    def direction(self) -> Array:
        """That of `change`, as a unit vector."""
        changes = np.array([self.change.get(name, 0.0) for name in self.elements])
        return changes / (math.hypot(*self.change.values()) or 1.0)

    @property
    def goal(self) -> Goal:
        goal, count = Goal.new(), len(self.elements)
        goal.count, goal.direction[:count] = count, self.direction
        goal.elements[:count] = [ELEMENTS.index(name) for name in self.elements]
        return goal

    def vector(self, values: dict[str, float]) -> Array:
        """The values of its elements, in their order."""
        return np.array([values[name] for name in self.elements])

    def named(self, vector: Array) -> dict[str, float]:
        return dict(zip(self.elements, vector.tolist(), strict=True))


@dataclass(frozen=True)
class OrbitPlan:
    """`gain` is in units of ε a²/μ. Angles are true anomalies."""

    status: str  # optimal, unreachable or not-converged
    gain: float
    gap: float
    costate: dict[str, float]
    switches_deg: list[float] = field(default_factory=list)
    eclipses_deg: list[tuple[float, float]] = field(default_factory=list)
    evaluations: int = 0

    def describe(self) -> list[str]:
        """Lines for a terminal."""
        costate = ", ".join(f"{name} {value:.6g}" for name, value in self.costate.items())
        if self.status == "unreachable":
            return [
                "unreachable: no control moves the orbit that way with those elements held.",
                f"proof     no attitude gains on the costate {costate}",
            ]
        switches = ", ".join(f"{angle:.2f}°" for angle in self.switches_deg)
        return [
            f"{self.status}, with a gap of {self.gap:.1e}",
            f"gain      {self.gain:.7f} ε a²/μ in one orbit",
            f"costate   {costate}",
            f"switches  {switches or 'none'}",
            *(f"eclipse   {start:.2f}° to {end:.2f}°" for start, end in self.eclipses_deg),
        ]


def solve_orbit(problem: OrbitProblem, seed: dict[str, float] | None = None) -> OrbitPlan:
    """Solve from the costate `seed`, or cold."""
    work = Workspace.new()
    plan = Plan.new()
    goal = problem.goal
    names = problem.elements
    plan.costate[: len(names)] = [(seed or {}).get(name, 0.0) for name in names]
    steering = tabulate_steering(problem.optics.coefficients, problem.max_cone)
    pose_problem(goal, problem.orbit, problem.frames, problem.shadow, work, plan)
    solve_problem(steering, goal, work, plan)

    kinds = plan.arc_kind[: plan.arcs]
    starts = [true_anomaly_deg(problem.orbit.e, x) for x in plan.arc_start[: len(kinds)]]
    arcs = range(len(kinds) if len(kinds) > 1 else 0)
    return OrbitPlan(
        status=Status(plan.status).name.lower().replace("_", "-"),
        gain=float(plan.gain),
        gap=float(plan.gap),
        costate=problem.named(plan.costate[: len(names)]),
        switches_deg=sorted(starts[i] for i in arcs if ECLIPSE not in (kinds[i - 1], kinds[i])),
        eclipses_deg=[(starts[i - 1], starts[i]) for i in arcs if kinds[i - 1] == ECLIPSE],
        evaluations=int(plan.evaluations),
    )


def true_anomaly_deg(e: float, eccentric: float) -> float:
    return math.degrees(eccentric_anomaly(-e, eccentric)) % 360


def as_axes(matrix: Array) -> Axes:
    x, y, z = (tuple(row) for row in np.asarray(matrix, float).tolist())
    return x, y, z


def element_frames(normal: Array, axes: Array, sun_axes: Axes) -> Frames:
    """The conventions for an orbit that starts with this unit normal."""
    cos = float(np.clip(normal @ axes[2], -1.0, 1.0))
    return Frames(as_axes(axes), sun_axes, node_share(math.acos(cos)), 1.0 if cos >= 0 else -1.0)
