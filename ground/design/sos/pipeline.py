"""The whole published method. It shares no solver code with the flight planner, which it checks."""

import math
from dataclasses import dataclass, field

import numpy as np

from gnc.records import Array
from ground.design.one_orbit.problem import OrbitPlan, OrbitProblem
from ground.design.sail_force import force_curve
from ground.design.sos.model import BlendedModel
from ground.design.sos.program import solve_on_cone
from ground.design.sos.shooting import Extremal, Structure, check_extremal, descend
from ground.errors import InputError, SolverError

_FIRST_STEP = 0.01
_EVENT_WIDTH = 5e-4
_MAX_STEPS = 150


@dataclass(frozen=True)
class PathPoint:
    blend: float  # λ: 0 is the truncated cone and 1 the real sail
    gain: float
    costate: dict[str, float]
    switches_deg: list[float]


@dataclass(frozen=True)
class SosPlan(OrbitPlan):
    seed: PathPoint | None = None
    path: list[PathPoint] = field(default_factory=list)
    structure_changes: list[float] = field(default_factory=list)  # λ where an arc comes or goes

    def describe(self) -> list[str]:
        lines = super().describe()
        if self.seed and self.path:
            switches = ", ".join(f"{angle:.1f}°" for angle in self.seed.switches_deg)
            changes = ", ".join(f"λ = {blend:.4f}" for blend in self.structure_changes)
            lines.append(f"seed      gain {self.seed.gain:.4f}, switches {switches or 'none'}")
            lines.append(f"arcs      {'change at ' + changes if changes else 'never change'}")
        return lines


def solve_seed(model: BlendedModel, generators: int, harmonics: int) -> tuple[float, Array]:
    """The gain on the polyhedral cone, and its costate in the model's basis."""
    anomalies, effects = model.effects(*np.array(model.lit).T)
    length = np.linalg.norm(model.direction)
    solution = solve_on_cone(
        anomalies, effects, model.direction / length, model.rim, generators, harmonics
    )
    return solution.gain / float(length), solution.costate / length


def require_no_cone_limit(max_cone: float) -> None:
    if max_cone < math.pi / 2:
        raise InputError(
            "sail.max_cone_deg: the SOS method has no cone limit. Use --method flight."
        )


def solve_orbit_by_sos(problem: OrbitProblem, generators: int = 48, harmonics: int = 16) -> SosPlan:
    """Raises SolverError if any stage fails, so that a failure is never taken for a result."""
    require_no_cone_limit(problem.max_cone)
    model = BlendedModel(problem)
    if model.contradiction is not None:
        proof = model.contradiction / (model.contradiction @ problem.direction)
        return SosPlan("unreachable", 0.0, 0.0, problem.named(proof))
    seed_gain, costate = solve_seed(model, generators, harmonics)
    seed = _point(model, Extremal(0, costate, seed_gain, 0, Structure(model, costate, 0).switches))
    start = _settle(model, costate, 0.0)
    if start is None or start.gain < 1e-9:
        # The cone cannot go that way, or only just. The sail's hull may be a little wider.
        start = _settle(model, costate, 1.0)
    if start is None:
        raise SolverError("shooting did not converge from the SOS seed")
    path, changes = _continue(model, start)
    end = _point(model, path[-1])
    _confirm_global_maximum(model, path[-1].costate)
    if end.gain < 1e-9:
        return SosPlan("unreachable", 0.0, max(end.gain, 0.0), end.costate, seed=seed)
    ends = np.degrees(model.lit) % 360
    eclipses = [
        (ends[i - 1, 1], ends[i, 0]) for i in range(len(ends)) if ends[i - 1, 1] != ends[i, 0]
    ]
    points = [_point(model, extremal) for extremal in path]
    return SosPlan(
        "optimal", end.gain, path[-1].residual, end.costate, end.switches_deg, eclipses,
        seed=seed, path=points, structure_changes=changes,
    )  # fmt: skip


def _settle(model: BlendedModel, costate: Array, blend: float) -> Extremal | None:
    """Find an extremal when its structure is not known."""
    if extremal := Structure(model, costate, blend).shoot(costate, blend):
        return extremal
    costate = descend(model, descend(model, costate, blend), blend)
    return check_extremal(model, costate, blend) or Structure(model, costate, blend).shoot(
        costate, blend
    )


def _continue(model: BlendedModel, start: Extremal) -> tuple[list[Extremal], list[float]]:
    """Step λ to 1. A step that fails is halved until it pins a change of structure."""
    path, step, growth = [start], _FIRST_STEP, 2.0
    changes: list[float] = []
    for _ in range(_MAX_STEPS):
        last = path[-1]
        if last.blend == 1:
            return path, changes
        blend = min(last.blend + step, 1.0)
        extremal = Structure(model, last.costate, blend).shoot(last.costate, blend)
        if extremal is None and step > _EVENT_WIDTH:
            step, growth = step / 2, 1.0
            continue
        if extremal is None:
            step = _FIRST_STEP
            extremal = _settle(model, last.costate, blend)
        # A jump in the cone's clock angle can stall shooting. The real sail has none, so leap.
        while extremal is None and blend < 1:
            blend = min(2 * blend + 0.25, 1.0)
            extremal = _settle(model, last.costate, blend)
        if extremal is None:
            break
        if len(extremal.switches) != len(last.switches) and len(model.angles) == 1:
            changes.append((last.blend + blend) / 2)
        path.append(extremal)
        step, growth = step * growth, 2.0
    raise SolverError(f"continuation stalled at λ = {path[-1].blend:.4f}")


def _confirm_global_maximum(model: BlendedModel, costate: Array) -> None:
    """Stationarity is only local, and an unusual film can have a better attitude elsewhere."""
    psi = costate @ model.effects(*np.array(model.lit).T)[1]
    parts = np.array([psi[:, 0], np.hypot(psi[:, 1], psi[:, 2])])
    optics = model.problem.optics
    used = np.maximum(
        np.sum(parts * force_curve(optics.coefficients, model.best_cones(*parts)), axis=0), 0
    )
    best = np.max(
        parts.T @ force_curve(optics.coefficients, np.linspace(-np.pi / 2, np.pi / 2, 361)), axis=1
    )
    if np.sum(np.maximum(best - used, 0)) > 1e-7:
        raise SolverError("this film's best attitude is not on the branch that the method follows")


def _point(model: BlendedModel, extremal: Extremal) -> PathPoint:
    costate = model.problem.named(model.to_elements @ extremal.costate)
    switches = sorted((np.degrees(extremal.switches) % 360).tolist())
    return PathPoint(extremal.blend, extremal.gain, costate, switches)
