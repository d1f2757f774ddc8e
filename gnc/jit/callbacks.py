"""Calls from a kernel back into Python, with no allocation. It uses numba's private API."""

import ctypes
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.numpy_support import as_dtype

_I64, _POINTER = ir.IntType(64), ir.PointerType()
_HOOK = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * 3, ctypes.c_void_p)
_ENCODINGS = {1: "latin-1", 2: "utf-16", 4: "utf-32"}  # by the bytes in a character
_NUMBER = types.Boolean | types.Integer | types.Float
_ONE = -1  # in the place of a count, for a number that is not in an array

_hooks: list[Any] = []  # ctypes would free them


def callback(symbol: str, receive: Callable[[Any], int | None]) -> Any:
    """A function for kernels to call, which gives `receive` its argument and returns the result.

    That argument is text, a number or an array, or a record, which comes as its writable bytes.
    `receive` must not raise.
    """

    def hook(kind: int, width: int, count: int, address: int) -> int:
        return receive(_value_at(chr(kind), width, count, address)) or 0

    _hooks.append(_HOOK(hook))
    llvm.add_symbol(symbol, ctypes.cast(_hooks[-1], ctypes.c_void_p).value)

    @intrinsic
    def call(typing: Any, argument: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            kind = ir.FunctionType(_I64, [_I64, _I64, _I64, _POINTER])
            function = cgutils.get_or_insert_function(builder.module, kind, symbol)
            return builder.call(function, _described(context, builder, *signature.args, *values))

        kind = types.unliteral(argument)
        return (types.int64(kind), generate) if _can_pass(kind) else None

    return call


def _can_pass(kind: Any) -> bool:
    if isinstance(kind, types.Array):
        return kind.layout == "C" and isinstance(kind.dtype, _NUMBER)
    return isinstance(kind, _NUMBER | types.UnicodeType | types.Record)


def idle_callback(symbol: str) -> str:
    """LLVM code for a callback that does nothing, for where there is no Python."""
    return f"define i64 @{symbol}(i64 %kind, i64 %width, i64 %count, ptr %at) {{ ret i64 0 }}"


def _described(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    """numpy's letter for its kind, the size and the count of its items, and their address."""
    if isinstance(kind, types.UnicodeType):
        text = cgutils.create_struct_proxy(kind)(context, builder, value)
        return [_I64(ord("U")), builder.zext(text.kind, _I64), text.length, text.data]
    if isinstance(kind, types.Record):
        return [_I64(ord("V")), _I64(1), _I64(kind.size), value]
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        item, count, address = as_dtype(kind.dtype), array.nitems, array.data
    else:
        stored = context.get_value_as_data(builder, kind, value)
        item, count, address = (
            as_dtype(kind),
            _I64(_ONE),
            cgutils.alloca_once_value(builder, stored),
        )
    return [_I64(ord(item.kind)), _I64(item.itemsize), count, address]


def _value_at(kind: str, width: int, count: int, address: int) -> Any:
    data = (ctypes.c_char * (width * abs(count))).from_address(address or 0)
    if kind == "U":
        return data.raw.decode(_ENCODINGS[width], "replace")
    items = np.frombuffer(memoryview(data), "u1" if kind == "V" else f"{kind}{width}")
    return items[0].item() if count == _ONE else items
