"""Calling a kernel's machine code by its address. It uses numba's private API.

A kernel that names another is compiled with a copy of it. A loop on the host that calls a flight
step and a truth by their addresses costs nothing more for each new pair.
"""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from gnc.jit.dispatcher import kinds_of

_addresses: dict[tuple[object, ...], int] = {}


def address_of(kernel: Any, *arguments: np.ndarray | float) -> int:
    """Of its code for these arguments. It must be called with others of exactly their types."""
    # numba takes milliseconds to find a large record's type.
    key = kernel, *map(_quick_type, arguments)
    if key not in _addresses:
        _addresses[key] = _address(kernel, kinds_of(arguments))
    return _addresses[key]


def _address(kernel: Any, kinds: tuple[Any, ...]) -> int:
    kernel.compile(kinds)
    compiled = kernel.overloads[kinds]
    assert compiled.signature.return_type in (types.none, types.boolean)
    return compiled.address


def _quick_type(value: np.ndarray | float) -> object:
    return (value.dtype, value.ndim, value.flags.num) if isinstance(value, np.ndarray) else float


def _caller(returned: Any) -> Any:
    @intrinsic
    def call(typing: Any, address: Any, arguments: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            kinds, convention = tuple(arguments), context.call_conv
            kind = convention.get_function_type(returned, kinds)
            function = builder.inttoptr(values[0], kind.as_pointer())
            given = cgutils.unpack_tuple(builder, values[1], len(kinds))
            status, result = convention.call_function(builder, function, returned, kinds, given)
            with cgutils.if_unlikely(builder, status.is_error):
                convention.return_status_propagate(builder, status)
            return result

        return returned(types.int64, arguments), generate

    return call


# Each takes an address and a tuple of arguments. The second is for a kernel that returns a bool.
call_at, ask_at = _caller(types.none), _caller(types.boolean)


@intrinsic
def bytes_at(typing: Any, address: Any, size: Any) -> Any:
    """An array of the bytes at an address."""
    kind = types.Array(types.uint8, 1, "C")

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        view, one = context.make_array(kind)(context, builder), context.get_constant(types.intp, 1)
        data = builder.inttoptr(values[0], view.data.type)
        context.populate_array(
            view, data=data, shape=[values[1]], strides=[one], itemsize=one, meminfo=None
        )
        return view._getvalue()

    return kind(types.int64, types.intp), generate
