"""Gauss's equations by finite differences of Cartesian states: no formula shared with gnc."""

import math

import numpy as np


def elements_of(r, v, frames):
    """Every named element of states with μ = 1, one state a row."""
    h = np.cross(r, v)
    radius = np.linalg.norm(r, axis=1)
    e_vector = np.cross(v, h) - r / radius[:, None]
    normal = h / np.linalg.norm(h, axis=1, keepdims=True)
    a = 1 / (2 / radius - np.sum(v * v, axis=1))
    e = np.linalg.norm(e_vector, axis=1)
    values = {"a": np.log(a), "e": e, "periapsis": np.log(a * (1 - e))}
    for names, axes in (
        (("gamma1", "gamma2", "gamma3"), frames.sun_axes),
        (("raan", "i", "argp"), frames.axes),
    ):
        x, y, z = np.array(axes)
        node = np.cross(z, normal)
        values[names[0]] = np.arctan2(node @ y, node @ x)
        values[names[1]] = np.arctan2(np.linalg.norm(node, axis=1), normal @ z)
        values[names[2]] = np.arctan2(
            np.sum(np.cross(node, e_vector) * normal, axis=1), np.sum(node * e_vector, axis=1)
        )
    longitude = values["argp"] + frames.node_share * values["raan"]
    tangent = np.tan(values["i"] / 2) ** frames.sense
    return values | {
        "ex": e * np.cos(longitude),
        "ey": e * np.sin(longitude),
        "ix": tangent * np.cos(values["raan"]),
        "iy": tangent * np.sin(values["raan"]),
    }


def gauss_matrices(problem, nodes):
    """G[node, element, axis]: a force u at each node changes the elements by Σ G u. Also r."""
    e = problem.orbit.e
    p, q, _ = np.array(problem.orbit.axes)
    anomaly = (np.arange(nodes)[:, None] + 0.5) * math.tau / nodes
    radius = (1 - e * e) / (1 + e * np.cos(anomaly))
    r = radius * (np.cos(anomaly) * p + np.sin(anomaly) * q)
    v = (-np.sin(anomaly) * p + (e + np.cos(anomaly)) * q) / math.sqrt(1 - e * e)
    duration = radius**2 / math.sqrt(1 - e * e) * math.tau / nodes
    columns = []
    for kick in 1e-6 * np.eye(3):
        after, before = (elements_of(r, v + sign * kick, problem.frames) for sign in (1, -1))
        change = np.column_stack([after[name] - before[name] for name in problem.elements])
        columns.append(np.arcsin(np.sin(change)) / 2e-6 * duration)
    depth = -r @ problem.frames.sun_axes[2]
    edge = problem.shadow[0] + problem.shadow[1] * depth
    lit = (depth < 0) | (radius[:, 0] ** 2 - depth**2 >= edge**2 - 1e-12)
    return np.stack(columns, axis=2) * lit[:, None, None], r


def brute_force_dual(problem, costate, nodes=3000, cones=1501):
    """The bound that a costate gives, and its control's displacement, by exhaustive search."""
    matrices = gauss_matrices(problem, nodes)[0]
    psi = np.array([costate[name] for name in problem.elements]) @ matrices
    ray = -np.array(problem.frames.sun_axes[2])
    side = psi - np.outer(psi @ ray, ray)
    sideways = np.linalg.norm(side, axis=1)
    b1, b2, b3 = problem.optics.coefficients
    cone = np.linspace(-problem.max_cone, problem.max_cone, cones)
    c = np.cos(cone)
    axial = c * (b1 + (b2 * c + b3) * c)
    lateral = c * (b2 * c + b3) * np.sin(cone)
    best = np.argmax(np.outer(psi @ ray, axial) + np.outer(sideways, lateral), axis=1)
    force = np.outer(axial[best], ray) + (lateral[best] / (sideways + 1e-300))[:, None] * side
    return np.sum(psi * force), np.einsum("nij,nj->i", matrices, force)
