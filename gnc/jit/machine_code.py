"""From parts to machine code in this process. It uses numba's private API.

numba's own cache raises on a full disk or a cut file, and runs damaged code. It also prepares its
whole compiler before it loads anything. Here machine code is plain object files.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import llvmlite.binding as llvm
from numba import _dynfunc
from numba.core.environment import Environment
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack

from gnc.jit.cache import cache_folder, digest
from gnc.jit.entries import kept
from gnc.jit.parts import Part, hide_all_but, link
from gnc.jit.translation import Library, descriptor, flags

_CONTEXT = cpu_target.target_context
_loaded: set[str] = set()
_environments: dict[str, Any] = {}  # the wrappers hold only their addresses


class _Object(NamedTuple):
    code: bytes
    undefined: tuple[str, ...]  # symbols that it needs


class MachineCode(NamedTuple):
    """A kernel, the separate ones that it calls, and the wrapper by which Python calls it."""

    symbol: str
    return_type: Any
    objects: Mapping[str, _Object]  # by symbol, with each after those that it calls
    wrapper: str
    constants: list[object]  # of the wrapper
    is_lasting: bool

    def load(self, function: Any) -> tuple[Callable[..., Any], int]:
        """Returns the wrapper as a function, and the kernel's address."""
        engine = _CONTEXT.codegen()._engine._ee
        for symbol, (code, undefined) in self.objects.items():
            if symbol not in _loaded:
                if not all(name in _loaded or llvm.address_of_symbol(name) for name in undefined):
                    _CONTEXT.refresh()  # which defines the rest of numba's helpers
                engine.add_object_file(llvm.ObjectFileRef.from_data(code))
                _loaded.add(symbol)
        engine.finalize_object()
        environment = _environments.setdefault(self.symbol, Environment(function.__globals__))
        environment.consts[:] = self.constants
        _CONTEXT.codegen().set_env(f"{self.symbol}_environment", environment)
        wrapper, address = map(engine.get_function_address, (self.wrapper, self.symbol))
        name = function.__name__
        return _dynfunc.make_function(_dynfunc, name, name, wrapper, environment, ()), address


def assemble(function: Any, part: Part) -> MachineCode:
    objects: dict[str, _Object] = {}
    _add_objects(objects, part.symbol, part)
    described = descriptor(function, part.symbol, part.signature)
    wrapper, library = described.llvm_cpython_wrapper_name, Library(part.symbol)
    environment = Environment.from_fndesc(described)
    _CONTEXT.refresh()
    context = _CONTEXT.subtarget(enable_nrt=False)
    with ConfigStack().enter(flags()), context.push_code_library(library):
        context.create_cpython_wrapper(library, described, environment, None, release_gil=True)
    objects[wrapper] = _emitted(library.module(wrapper, described.env_name))
    returned, constants = part.signature.return_type, environment.consts
    return MachineCode(part.symbol, returned, objects, wrapper, constants, part.is_lasting)


def _add_objects(objects: dict[str, _Object], symbol: str, part: Part) -> None:
    unit = part.unit(symbol)
    called = dict.fromkeys(name for piece in unit for name in piece.callees)
    needed = [name for name in called if part.pieces[name].is_separate]
    for callee in needed:
        if callee not in objects:
            _add_objects(objects, callee, part)
    folder = cache_folder() if unit[0].is_separate and part.is_lasting else None
    path = folder and folder / "kernels" / "objects" / digest(repr((symbol, needed)))
    objects[symbol] = kept(path, lambda: _emitted(_optimised(link(unit), symbol)))


def _optimised(module: Any, symbol: str) -> Any:
    # LLVM would paste every private function with one caller into it, and take twice as long.
    for function in module.functions:
        is_callee = not function.is_declaration and function.name != symbol
        if is_callee and function.linkage == llvm.Linkage.external:
            function.linkage = "linkonce_odr"
    builder = _CONTEXT.codegen()._pass_builder()
    builder.getModulePassManager().run(module, builder)
    hide_all_but(module, symbol)
    return module


def _emitted(module: Any) -> _Object:
    declared = (x.name for x in (*module.functions, *module.global_variables) if x.is_declaration)
    undefined = tuple(name for name in declared if not name.startswith("llvm."))
    return _Object(_CONTEXT.codegen()._tm.emit_object(module), undefined)
