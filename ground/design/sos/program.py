"""The sum-of-squares program on a polyhedral cone (Herasimenka and others, 2023, section 3.1).

The force is Σ vⱼ(f) Vⱼ over the cone's generators, where each vⱼ and 1 − Σ vⱼ is a trigonometric
polynomial that is never negative. The unknowns are their values at even angles.
"""

from dataclasses import dataclass

import numpy as np

from gnc.records import Array
from ground.design.sos.basis import even_angles, half_angle_basis
from ground.design.sos.interior_point import Program, solve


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
    clocks, samples = even_angles(generators), even_angles(2 * harmonics + 1)
    vertices = np.zeros((generators + 1, 3))  # the last polynomial, 1 − Σ vⱼ, makes no force
    vertices[:-1, 0] = rim[0]
    vertices[:-1, 1:] = rim[1] * np.column_stack([np.cos(clocks), np.sin(clocks)])
    # Dirichlet's kernel carries a polynomial from the samples to the nodes.
    waves = np.arange(-harmonics, harmonics + 1)
    carried = np.exp(1j * np.outer(anomalies, waves)) @ np.exp(-1j * np.outer(waves, samples))
    moments = np.tensordot(effects, carried.real / len(samples), (0, 0))
    displacements = np.tensordot(vertices, moments, (1, 1))  # [polynomial, element, sample]

    along, across = direction / (direction @ direction), np.linalg.svd(direction[None])[2][1:]
    total = np.broadcast_to(np.eye(len(samples)), (len(vertices), len(samples), len(samples)))
    program = Program(
        half_angle_basis(harmonics, samples),
        along @ displacements,
        np.hstack([total, across @ displacements]),
        np.append(np.ones(len(samples)), np.zeros(len(across))),
    )
    gain, duals = solve(program, (1 + np.abs(program.gains).max()) * program.totals)
    return ConeSolution(gain, along - duals[len(samples) :] @ across)
