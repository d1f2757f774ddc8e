"""The sum-of-squares program on a polyhedral cone (Herasimenka and others, 2023, section 3.1).

The force is Σ vⱼ(f) Vⱼ over the cone's generators, where each vⱼ and 1 − Σ vⱼ is a trigonometric
polynomial that is never negative.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from gnc.records import Array
from ground.design.convex import even_angles, half_angle_basis, solve_convex, squares


@dataclass(frozen=True)
class ConeSolution:
    gain: float
    costate: Array  # the duals of "the displacement is parallel to the direction"


def solve_on_cone(
    anomalies: Array,
    effects: Array,
    direction: Array,
    rim: Array,
    generators: int,
    harmonics: int,
) -> ConeSolution:
    """`effects[node] @ force` is what a force at that quadrature node adds to the displacement.

    `rim` is the generators' force along the sunlight and across it. Raises SolverError.
    """
    clocks = even_angles(generators)
    vertices = np.array(
        [np.full(generators, rim[0]), rim[1] * np.cos(clocks), rim[1] * np.sin(clocks)]
    )
    moments = np.einsum(
        "nij,nq->jiq", effects @ vertices, squares(half_angle_basis(harmonics, anomalies))
    )
    grams = [cp.Variable((harmonics + 1, harmonics + 1), PSD=True) for _ in range(generators + 1)]
    flat = [cp.vec(gram, order="C") for gram in grams]
    gain = cp.Variable()
    # The last Gram matrix is the slack. Harmonic by harmonic, "they sum to 1" is sparse.
    samples = squares(half_angle_basis(harmonics, even_angles(2 * harmonics + 1)))
    spectrum = np.fft.rfft(samples, axis=0, norm="forward")
    total = csr_array(np.vstack([spectrum.real, spectrum.imag[1:]]).round(12)) @ cp.sum(flat)
    one = np.eye(2 * harmonics + 1)[0]
    parallel = gain * direction == np.hstack(list(moments)) @ cp.hstack(flat[:-1])
    solve_convex(cp.Problem(cp.Maximize(gain), [parallel, total == one]), grams)
    costate = np.asarray(parallel.dual_value)
    return ConeSolution(float(np.asarray(gain.value)), costate / (costate @ direction))
