"""Kernels whose calls to the platform's libm are replaced by `elementary`.

An iterative solver can turn a difference in the last bit into another branch, and so another plan.
"""

import re
from typing import Any, cast

import llvmlite.binding as llvm
import numba
from llvmlite import ir

from gnc.jit import Function, elementary
from gnc.jit.dispatcher import Kernel

_FUNCTIONS = {name: f for name, f in vars(elementary).items() if isinstance(f, Kernel)}
_NAMES = "|".join(name for name in _FUNCTIONS if not name.startswith("_"))
_CALLEE = re.compile(rf"@(?:llvm\.)?({_NAMES})(?:\.f64)?\(")
_DECLARATION = re.compile(rf"^declare .*{_CALLEE.pattern}.*$", re.M)


def portable(kernel: Function) -> Function:
    """The same, with its callees, for another kernel to call. Python's own calls are unchanged."""
    assert isinstance(kernel, Kernel)
    return cast(Function, _PortableKernel(kernel.py_func, {*kernel.modules, __name__}, False))


class _PortableKernel(Kernel):
    def part(self, kinds: tuple[Any, ...]) -> Any:
        part = super().part(kinds)
        text = str(llvm.parse_bitcode(part.bitcode))
        names = sorted(set(_DECLARATION.findall(text)))
        text = _CALLEE.sub(r"@elementary_\1(", _DECLARATION.sub("", text))
        doubles = {n: ", ".join(["double"] * len(_kinds(n))) for n in names}
        text += "".join(f"\ndeclare double @elementary_{n}({doubles[n]})" for n in names)
        module = llvm.parse_assembly(text)
        for name in names:
            module.link_in(_as_c_function(name))
        # The JIT linker gives a later kernel any function of the right name, even an internal one,
        # whose arguments the optimiser may have changed.
        for function in module.functions:
            if not function.is_declaration and function.name != part.descriptor.llvm_func_name:
                function.linkage, function.name = "internal", f"{function.name}_portable"
        return part._replace(bitcode=module.as_bitcode())


def _kinds(name: str) -> tuple[Any, ...]:
    return (numba.float64,) * _FUNCTIONS[name].py_func.__code__.co_argcount


def _as_c_function(name: str) -> Any:
    part, wrapper = _FUNCTIONS[name].part(_kinds(name)), ir.Module()
    module = llvm.parse_bitcode(part.bitcode)
    wrapper.triple, wrapper.data_layout = module.triple, module.data_layout
    doubles = [ir.DoubleType()] * len(_kinds(name))
    function = ir.Function(wrapper, ir.FunctionType(doubles[0], doubles), f"elementary_{name}")
    for attribute in ("noinline", "nounwind", "readnone"):
        function.attributes.add(attribute)
    code = ir.IRBuilder(function.append_basic_block())
    places = [code.alloca(doubles[0]) for _ in ("result", "exception")]
    kind = ir.FunctionType(ir.IntType(32), [*(place.type for place in places), *doubles])
    code.call(ir.Function(wrapper, kind, part.descriptor.llvm_func_name), [*places, *function.args])
    code.ret(code.load(places[0]))
    module.link_in(llvm.parse_assembly(str(wrapper)))
    return module
