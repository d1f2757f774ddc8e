"""Calling a CasADi function on arrays. Its own call spends most of its time converting them."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gnc.records import Array


def evaluated(function: Any, *arguments: ArrayLike) -> list[Array]:
    """Its outputs as dense matrices. Its inputs must be dense.

    As in CasADi, arguments with a column for each of several cases give their outputs side by side,
    and a number or a single column serves them all.
    """
    given = [np.asarray(each, float) for each in arguments]
    given = [each if each.ndim == 2 else each.reshape(-1, 1) for each in given]
    count = max(max(each.shape[1] for each in given) // _widest_input(function), 1)
    mapped, input_shapes, patterns = _mapped(function, count)
    buffer, run = mapped.buffer()
    inputs = [np.broadcast_to(*pair).ravel("F") for pair in zip(given, input_shapes, strict=True)]
    nonzeros = [np.empty((count, len(places))) for _, _, places in patterns]
    for index, values in enumerate(inputs):
        buffer.set_arg(index, values.data)
    for index, values in enumerate(nonzeros):
        buffer.set_res(index, values.reshape(-1).data)
    run()
    outputs = []
    for values, (rows, columns, places) in zip(nonzeros, patterns, strict=True):
        dense = np.zeros((count, rows * columns))
        dense[:, places] = values
        outputs.append(dense.reshape(-1, rows).T.copy())
    return outputs


@lru_cache(maxsize=64)
def _widest_input(function: Any) -> int:
    return max(map(function.size2_in, range(function.n_in())))


@lru_cache(maxsize=64)
def _mapped(function: Any, count: int) -> tuple[Any, list[Any], list[tuple[int, int, Array]]]:
    """With the shapes of its inputs, and each output's shape and nonzeros in one case."""
    mapped = function.map(count)
    outputs = map(function.sparsity_out, range(function.n_out()))
    patterns = [(each.size1(), each.size2(), np.array(each.find(), int)) for each in outputs]
    return mapped, [mapped.size_in(index) for index in range(mapped.n_in())], patterns
