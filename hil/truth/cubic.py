"""A cubic in time, which stands for a vector that is smooth and costly along an arc of the path."""

import numpy as np

from gnc.jit import inlined, kernel
from gnc.records import Array, Struct, array
from hil.truth.algebra import ZERO, Triple, plus, put, triple


class Cubic(Struct):
    start: float
    span: float
    terms: Array = array((4, 3))  # in the share of the span that has passed, constant first


def fit_matrix(nodes: Array) -> Array:
    """It takes samples at these four shares of the span to the cubic's terms."""
    return np.linalg.inv(np.vander(nodes, increasing=True))


@kernel
def add_sample(cubic: Cubic, fit: Array, node: int, sample: Triple) -> None:
    """The samples come in the order of their nodes, and the first clears the cubic."""
    for power in range(4):
        so_far = triple(cubic.terms[power]) if node else ZERO
        put(cubic.terms[power], plus(so_far, fit[power, node], sample))


@inlined
def value_at(cubic: Cubic, time: float) -> Triple:
    """By Horner's rule."""
    x, value = (time - cubic.start) / cubic.span, triple(cubic.terms[3])
    for power in range(2, -1, -1):
        value = plus(triple(cubic.terms[power]), x, value)
    return value
