"""Kernels whose calls to the platform's libm are replaced by `elementary`.

An iterative solver can turn a difference in the last bit into another branch, and so another plan.
"""

import re
from typing import Any, cast

import llvmlite.binding as llvm
import numba
from llvmlite import ir

from gnc.jit import Function, elementary
from gnc.jit.cache import source_digest
from gnc.jit.dispatcher import Kernel
from gnc.jit.parts import Part, Piece

_FUNCTIONS = {name: f for name, f in vars(elementary).items() if isinstance(f, Kernel)}
_NAMES = "|".join(name for name in _FUNCTIONS if not name.startswith("_"))
_LIBM = re.compile(rf"(?:llvm\.)?({_NAMES})(?:\.f64)?")


def portable(kernel: Function) -> Function:
    """The same, with its callees. Those that never lead to libm are shared with the usual one."""
    assert isinstance(kernel, Kernel)
    return cast(Function, _PortableKernel(kernel))


class _PortableKernel(Kernel):
    def __init__(self, usual: Kernel) -> None:
        super().__init__(usual.py_func, {*usual.modules, __name__})
        self._usual = usual

    def _translate(self, kinds: tuple[Any, ...], symbol: str) -> Part:
        usual, version = self._usual.part(kinds), source_digest(frozenset({__name__}))
        pieces: dict[str, Piece] = {}
        renamed = {usual.symbol: symbol}
        for name, piece in usual.pieces.items():
            module = llvm.parse_bitcode(piece.bitcode)
            callees = [renamed.get(callee, callee) for callee in piece.callees]
            for function in module.functions:
                if function.is_declaration and (libm := _LIBM.fullmatch(function.name)):
                    function.name = f"elementary_{libm[1]}_{version}"
                    callees.append(function.name)
                    if function.name not in pieces:
                        pieces |= _as_c_function(libm[1], function.name)
            if tuple(callees) != piece.callees:
                renamed.setdefault(name, f"{name}_portable_{version}")
            for function in module.functions:
                function.name = renamed.get(function.name, function.name)
            changed = Piece(module.as_bitcode(), tuple(callees), piece.is_separate)
            pieces[renamed.get(name, name)] = changed
        return Part(symbol, usual.signature, pieces)


def _as_c_function(name: str, symbol: str) -> dict[str, Piece]:
    count = _FUNCTIONS[name].py_func.__code__.co_argcount
    part, wrapper = _FUNCTIONS[name].part((numba.float64,) * count), ir.Module()
    module = llvm.parse_bitcode(part.pieces[part.symbol].bitcode)
    wrapper.triple, wrapper.data_layout = module.triple, module.data_layout
    doubles = [ir.DoubleType()] * count
    function = ir.Function(wrapper, ir.FunctionType(doubles[0], doubles), symbol)
    for attribute in ("noinline", "nounwind", "readnone"):
        function.attributes.add(attribute)
    code = ir.IRBuilder(function.append_basic_block())
    places = [code.alloca(doubles[0]) for _ in ("result", "exception")]
    kind = ir.FunctionType(ir.IntType(32), [*(place.type for place in places), *doubles])
    code.call(ir.Function(wrapper, kind, part.symbol), [*places, *function.args])
    code.ret(code.load(places[0]))
    own = Piece(llvm.parse_assembly(str(wrapper)).as_bitcode(), (part.symbol,))
    return {**part.pieces, symbol: own}
