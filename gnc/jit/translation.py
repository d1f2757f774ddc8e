"""From a kernel's Python to its LLVM code, by numba's passes. It uses private API.

numba would link every callee into each function, optimise the whole and make machine code of it.
Here a function is translated alone, and nothing is spent on memory that a kernel cannot allocate.
"""

from collections.abc import Callable
from typing import Any

from numba.core import codegen, compiler, funcdesc, typed_passes, typing, untyped_passes
from numba.core.analysis import dead_branch_prune
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.targetconfig import ConfigStack

from gnc.jit.lowering import Lower
from gnc.jit.parts import Part, Piece, hide_all_but
from gnc.jit.resolution import remember_resolutions

NO_ALLOCATION = {"_nrt": False}  # without numba's runtime, allocating is a compile error
OPTIONS = NO_ALLOCATION | {"nopython": True, "nogil": True, "error_model": "numpy"}

_CONTEXTS = cpu_target.typing_context, cpu_target.target_context

remember_resolutions()


class Callee(codegen.JITCodeLibrary):
    """A part, as numba passes it to whatever calls it."""

    def __init__(self, part: Part, described: Any) -> None:
        self.part, self.descriptor = part, described
        self._reload_init: set[object] = set()
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """For a caller that numba compiles in its own way."""
        module = self.part.linked()
        module.get_function(self.part.symbol).linkage = "linkonce_odr"
        return module


class Library(codegen.JITCodeLibrary):
    """Collects one function's code, with numba's own helpers, and notes the kernels it calls."""

    def __init__(self, name: str) -> None:
        super().__init__(cpu_target.target_context.codegen(), name)

    def part(self, signature: Any, defined_as: str) -> Part:
        """Its symbol is this library's name."""
        module = self.module(defined_as)
        module.get_function(defined_as).name = self.name
        callees = [each.part for each in self._linking_libraries if isinstance(each, Callee)]
        pieces = {name: piece for callee in callees for name, piece in callee.pieces.items()}
        own = Piece(module.as_bitcode(), tuple(dict.fromkeys(each.symbol for each in callees)))
        return Part(self.name, signature, pieces | {self.name: own})

    def module(self, *symbols: str) -> Any:
        for helper in dict.fromkeys(self._linking_libraries):
            if not isinstance(helper, Callee) and helper is not rtsys.library:
                self._final_module.link_in(helper._get_module_for_linking(), preserve=True)
        hide_all_but(self._final_module, *symbols)
        return self._final_module

    def finalize(self) -> None:
        """numba would link, optimise and emit here."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                builder = self._codegen._pass_builder(opt=1)
                builder.getFunctionPassManager().run(function, builder)


def descriptor(function: Any, symbol: str, signature: Any, is_inlined: bool = False) -> Any:
    """What numba needs to define that symbol, or to call it."""
    names = tuple(f"a{i}" for i in range(len(signature.args)))
    return funcdesc.PythonFunctionDescriptor(
        native=True,
        modname=function.__module__,
        qualname=function.__qualname__,
        unique_name=symbol,
        doc="",
        typemap=None,
        restype=signature.return_type,
        calltypes=None,
        args=names,
        kws=(),
        mangler=lambda *_, **__: symbol,
        argtypes=tuple(signature.args),
        inline=is_inlined,
        env_name=f"{symbol}_environment",
        global_dict=function.__globals__,
    )


def flags() -> Any:
    chosen = compiler.Flags()
    cpu_target.options.parse_as_flags(chosen, OPTIONS)
    return chosen


def translate(
    function: Callable[..., Any], kinds: tuple[Any, ...], symbol: str, *, is_inlined: bool
) -> Part:
    """For the product's plain kernels: no inner functions, no recursion and no `try`."""
    library = Library(symbol)
    translator = _Translator(*_CONTEXTS, library, kinds, None, flags(), {})
    translator.state.is_inlined = is_inlined
    return library.part(translator.compile_extra(function), symbol)


def translate_in_full(function: Callable[..., Any], kinds: tuple[Any, ...], symbol: str) -> Part:
    """For a user's function, which may be anything that numba takes."""
    library, chosen = Library(symbol), flags()
    chosen.no_compile = chosen.no_cpython_wrapper = chosen.no_cfunc_wrapper = True
    result = compiler.compile_extra(*_CONTEXTS, function, kinds, None, chosen, {}, library)
    return library.part(result.signature, result.fndesc.llvm_func_name)


class _Translator(compiler.CompilerBase):
    def _compile_core(self) -> Any:
        state = self.state
        with ConfigStack().enter(state.flags):
            untyped_passes.TranslateByteCode().run_pass(state)
            untyped_passes.FixupArgs().run_pass(state)
            dead_branch_prune(state.func_ir, state.args)
            untyped_passes.GenericRewrites().run_pass(state)
            untyped_passes.ReconstructSSA().run_pass(state)
            typed_passes.NopythonTypeInference().run_pass(state)
            typed_passes.PreLowerStripPhis().run_pass(state)
            signature = typing.signature(state.return_type, *state.args)
            described = descriptor(
                state.func_id.func, state.library.name, signature, state.is_inlined
            )
            described.typemap, described.calltypes = state.typemap, state.calltypes
            with state.targetctx.push_code_library(state.library):
                Lower(state.targetctx, state.library, described, state.func_ir).lower()
        return signature
