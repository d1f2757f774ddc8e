"""Multiple shooting on the costate and the switches, for one structure of arcs."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import minimize, root

from gnc.records import Array
from ground.design.sos.basis import even_angles
from ground.design.sos.model import BlendedModel


@dataclass(frozen=True)
class Extremal:
    blend: float
    costate: Array
    gain: float
    residual: float
    switches: Array  # true anomalies in [0, 2π), of the sail alone once the blend is 1


def _find_switches(model: BlendedModel, costate: Array, angle: float) -> Array:
    """The zeros of the switching function, from its square's companion matrix."""
    psi = costate @ model.matrices(even_angles(9))
    lateral = (psi[:, 1] ** 2 + psi[:, 2] ** 2) * math.sin(angle) ** 2
    # With no lateral force the square has double roots, so use the function itself.
    samples, degree = (
        ((psi[:, 0] * math.cos(angle)) ** 2 - lateral, 4) if angle > 1e-6 else (psi[:, 0], 2)
    )
    roots = _companion_roots(samples, degree)
    anomalies = np.sort(np.angle(roots[np.abs(np.abs(roots) - 1) < 1e-6]) % math.tau)
    if not len(anomalies):
        return anomalies
    # Squaring brought in the mirror cone's crossings. Real switches change the sign.
    after = (anomalies + np.append(anomalies[1:], anomalies[0] + math.tau)) / 2
    thrusting = model.switching(costate, after, angle) > 0
    return anomalies[thrusting != np.roll(thrusting, 1)]


def _companion_roots(samples: Array, degree: int) -> Array:
    """Each exp(i f) at which the trigonometric polynomial with these even samples is zero."""
    coefficients = np.fft.fft(samples)[np.arange(degree, -degree - 1, -1)]
    coefficients[np.abs(coefficients) < 1e-14 * np.abs(coefficients).max()] = 0
    roots = np.roots(coefficients)
    return roots[roots != 0]


def _swings(model: BlendedModel, costate: Array) -> list[float]:
    """Quadrature breaks, graded towards where ψ nears the Sun line and the clock angle swings."""
    psi = costate @ model.matrices(even_angles(9))
    roots = np.log(_companion_roots(psi[:, 1] ** 2 + psi[:, 2] ** 2, 4).astype(complex))
    sharp = roots[(roots.real > -1e-6) & (roots.real < 0.5)]
    offsets = (0, -1e-3, 1e-3, -0.03, 0.03, -0.3, 0.3)
    return [root.imag + x for root in sharp for x in offsets if x == 0 or abs(x) > root.real]


class Structure:
    """The sequence of arcs that a costate gives. Shooting moves the switches but keeps it."""

    def __init__(self, model: BlendedModel, costate: Array, blend: float) -> None:
        self.model = model
        used = model.angles[-1:] if blend == 1 else model.angles[:1] if blend == 0 else model.angles
        found = [
            (f, a)
            for a in used
            if a < math.pi / 2 - 1e-6
            for f in _find_switches(model, costate, a)
        ]
        swings = [(f, math.nan) for f in _swings(model, costate)]
        points: list[tuple[float, float]] = []  # anomaly, and the switch's cone or NaN if fixed
        arcs: list[tuple[int, int]] = []
        for start, end in model.lit:
            if end - start == math.tau and found:  # begin mid-arc, where no switch will pass
                sorted_found = np.sort([f for f, _ in found])
                gaps = np.diff(sorted_found, append=sorted_found[0] + math.tau)
                start = sorted_found[np.argmax(gaps)] + gaps.max() / 2
                end = start + math.tau
            inside = sorted((start + (f - start) % math.tau, a) for f, a in found + swings)
            inside = [(start, math.nan), *(p for p in inside if p[0] < end), (end, math.nan)]
            arcs += [(len(points) + i, len(points) + i + 1) for i in range(len(inside) - 1)]
            points += inside
        self._points, angles = np.array(points).T
        self._free, self._arcs = ~np.isnan(angles), np.array(arcs)
        self.switches, self._angles = self._points[self._free], angles[self._free]
        middles = self._points[self._arcs] @ [0.53, 0.47]
        self._on = [model.switching(costate, middles, model.angles[i]) > 0 for i in (0, -1)]

    def displacement(self, costate: Array, switches: Array, blend: float) -> Array:
        points = self._points.copy()
        points[self._free] = switches
        active = self._on[0] | self._on[1]
        if not active.any():
            return np.zeros_like(costate)
        effects = self.model.effects(*points[self._arcs[active]].T)[1]
        cone_on, sail_on = (np.repeat(on[active], len(effects) // active.sum()) for on in self._on)
        forces = self.model.forces(
            costate @ effects * self._signs(points, active, len(effects)),
            (1 - blend) * cone_on,
            blend * sail_on,
        )
        return np.einsum("nij,nj->i", effects, forces)

    def shoot(self, costate: Array, blend: float) -> Extremal | None:
        """The extremal with this structure, if there is one near and it is self-consistent."""
        model, size = self.model, len(costate)
        sideways = null_space(model.direction[None]).T

        def residuals(unknowns: Array) -> Array:
            p, switches = unknowns[:size], unknowns[size:]
            across = sideways @ self.displacement(p, switches, blend)
            return np.hstack(
                [across, p @ model.direction - 1, model.switching(p, switches, self._angles)]
            )

        unknowns = root(
            residuals, np.append(costate, self.switches), tol=1e-11, options={"maxfev": 120}
        ).x
        return check_extremal(model, unknowns[:size], blend)

    def _signs(self, points: Array, active: Array, nodes: int) -> Array:
        """An arc that has crossed over counts backwards, but ψ on it must not change sign."""
        widths = np.diff(points[self._arcs[active]], axis=1)
        return np.repeat(np.where(widths < 0, -1.0, 1.0), nodes // len(widths), axis=0)


def check_extremal(model: BlendedModel, costate: Array, blend: float) -> Extremal | None:
    """Judge a costate by the arcs that it really gives."""
    if not (np.isfinite(costate).all() and costate @ model.direction > 0.5):
        return None
    costate = costate / (costate @ model.direction)
    structure = Structure(model, costate, blend)
    displacement = structure.displacement(costate, structure.switches, blend)
    gain = float(costate @ displacement)
    residual = float(np.linalg.norm(displacement - gain * model.direction))
    # Along the way a rough extremal will do. Only the last one is a result.
    if residual > (1e-7 if blend == 1 else 1e-5):
        return None
    return Extremal(blend, costate, gain, residual, np.sort(structure.switches % math.tau))


def descend(model: BlendedModel, costate: Array, blend: float) -> Array:
    """Improve a costate whose arcs are too wrong to shoot from, by descending the convex dual."""
    sideways = null_space(model.direction[None])

    def dual(offset: Array) -> tuple[float, Array]:
        p = costate + sideways @ offset
        structure = Structure(model, p, blend)
        displacement = structure.displacement(p, structure.switches, blend)
        return p @ displacement, displacement @ sideways

    if not sideways.size:
        return costate
    found = minimize(
        dual, np.zeros(sideways.shape[1]), jac=True, options={"gtol": 1e-8, "maxiter": 200}
    )
    return costate + sideways @ found.x
