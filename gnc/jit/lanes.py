"""Four floats that a kernel adds and multiplies at once, as one of the processor's vectors.

numba would vectorise a sum only if it may reorder it, and then a flight would not repeat bit for
bit. Here the order is written out, and each lane rounds as a plain float does.
"""

import operator
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from gnc.jit import in_kernels, kernel

WIDTH = 4
Lanes: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = LanesType()


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


def _packed(builder: Any, values: Any) -> Any:
    vector = _VECTOR(ir.Undefined)
    for index, value in enumerate(values):
        vector = builder.insert_element(vector, value, ir.IntType(32)(index))
    return vector


def _lanewise(build: Any) -> Any:
    """A function of two arguments, where a float stands for four of itself."""

    @intrinsic
    def function(typing: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            vectors = [v if v.type == _VECTOR else _packed(builder, [v] * WIDTH) for v in values]
            return build(builder, *vectors)

        kinds = (kind if kind == _LANES else types.float64 for kind in (first, second))
        return _LANES(*kinds), generate

    return function


def _define(operation: Any, build: Any) -> None:
    function = _lanewise(build)

    @in_kernels(operation)
    def typed(first: Any, second: Any) -> Any:
        if _LANES in (first, second):
            return lambda first, second: function(first, second)
        return None


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)
larger = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


@intrinsic
def root(typing: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        sqrt = builder.module.declare_intrinsic(f"llvm.sqrt.v{WIDTH}f64", fnty=kind)
        return builder.call(sqrt, values)

    return _LANES(_LANES), generate


@intrinsic
def lanes(typing: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    return _LANES(*[types.float64] * WIDTH), lambda _, builder, __, values: _packed(builder, values)


@intrinsic
def lane(typing: Any, vector: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return types.float64(_LANES, types.int64), generate


@kernel
def loaded(values: np.ndarray) -> Lanes:
    return lanes(values[0], values[1], values[2], values[3])


@kernel
def summed(vector: Lanes) -> float:
    return (lane(vector, 0) + lane(vector, 1)) + (lane(vector, 2) + lane(vector, 3))
