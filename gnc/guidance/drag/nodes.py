"""The best attitude at even steps of eccentric anomaly round one orbit, with drag.

It turns smoothly between a few switches. So it is searched for at some of the nodes, and
interpolated between two that agree. Halving the gaps that do not agree finds each switch.
"""

import math

import numpy as np

from gnc.guidance.drag.search import ON_CREASE, search_attitude
from gnc.guidance.drag.secant import RECENT_SOLVES
from gnc.guidance.drag.situation import Situation
from gnc.guidance.planner.series import Terms, evaluate, load_series, terms_from
from gnc.jit import inlined, kernel
from gnc.physics.vectors import combine, dot, load, scale, store, unit
from gnc.records import Array, Record

NODES = 180

DRAG_NODES = np.dtype(
    [
        ("b", "f8", 3),
        ("plate", "f8", 3),
        ("max_cone", "f8"),
        ("is_quick", "i8"),  # see QUICK_STEERING
        ("recent", RECENT_SOLVES),
        ("wind", "f8", (NODES, 3)),  # in the sunlight's axes
        ("accelerations", "f8", (NODES, 2)),  # in units of ε
        ("normals", "f8", (NODES + 1, 3)),  # the first comes again at the end
        ("searched", "i8", NODES + 1),
    ]
)

_STRIDE = 6  # divides NODES
_AGREE = math.cos(math.radians(15))
_TURNS = np.array([(math.cos(x), math.sin(x)) for x in np.arange(NODES) * math.tau / NODES])


@inlined
def node_terms(i: int) -> Terms:
    return terms_from(_TURNS[i, 0], _TURNS[i, 1])


@inlined
def node_situation(nodes: Record, i: int) -> Situation:
    radiation, aerodynamic = nodes.accelerations[i, 0], nodes.accelerations[i, 1]
    wind, b, plate = load(nodes.wind[i]), load(nodes.b), load(nodes.plate)
    return Situation((1.0, 0.0, 0.0), radiation, wind, aerodynamic, b, plate)


@kernel
def steer_nodes(nodes: Record, primer: Array) -> None:
    """Fill in `nodes.normals` for this ψ. An earlier table searches at every node."""
    stride = _STRIDE if nodes.is_quick else 1
    for i in range(NODES):
        nodes.searched[i] = 0
    for i in range(0, NODES, stride):
        _search(nodes, primer, i)
    store(nodes.normals[NODES], load(nodes.normals[0]))
    nodes.searched[NODES] = 1
    low = 0
    for _ in range(2 * NODES):
        high = low + 1
        while not nodes.searched[high]:
            high += 1
        if high > low + 1 and not _interpolate(nodes, low, high):
            _search(nodes, primer, (low + high) // 2)
        elif high < NODES:
            low = high
        else:
            break


@kernel
def _search(nodes: Record, primer: Array, i: int) -> None:
    psi = evaluate(load_series(primer), node_terms(i))
    normal = search_attitude(node_situation(nodes, i), psi, nodes.max_cone, not nodes.is_quick)
    store(nodes.normals[i], normal)
    nodes.searched[i] = 1


@kernel
def _interpolate(nodes: Record, low: int, high: int) -> bool:
    """Fill in the normals between these two. False if a switch may lie there."""
    first, last = load(nodes.normals[low]), load(nodes.normals[high])
    if nodes.max_cone >= 0.5 * math.pi and dot(first, last) < 0.0:  # both faces are alike
        last = scale(-1.0, last)
    end = high % NODES
    on_crease = abs(dot(first, load(nodes.wind[low]))) < ON_CREASE
    if (
        dot(first, last) < _AGREE
        or on_crease != (abs(dot(last, load(nodes.wind[end]))) < ON_CREASE)
        or not 0.5 < nodes.accelerations[low, 0] / nodes.accelerations[end, 0] < 2.0  # the shadow
    ):
        return False
    for i in range(low + 1, high):
        normal, wind = combine(high - i, first, i - low, last), load(nodes.wind[i])
        if on_crease:  # drag grows in proportion to the least turn from edge-on
            normal = combine(1.0, normal, -dot(normal, wind), wind)
        store(nodes.normals[i], unit(normal))
    return True
