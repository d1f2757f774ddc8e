"""numba's dispatcher, changed so that a tree of kernels is optimised once. It uses private API.

numba makes machine code for every function, with all of its callees linked in, so each level of
calls compiles the levels below it again. Here a kernel that another calls is only a part: plain
LLVM code, which is optimised with the kernel that Python calls.
"""

import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numba
from numba.core import codegen, compiler, typing
from numba.core.caching import NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.extending import lower_cast

from gnc.jit.cache import digest, kernel_folder
from gnc.jit.entries import read_entry, write_entry
from gnc.jit.machine_code import MachineCodeCache

NO_ALLOCATION = {"_nrt": False}  # without numba's runtime, allocating is a compile error
_OPTIONS = NO_ALLOCATION | {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}

# numba names a record in a symbol by a count that each process keeps. Code cached by two processes
# could then give one name to two layouts, and the linker would take either for both.
numba.types.Record.mangling_args = property(lambda kind: (f"Record_{digest(kind.name)}", ()))


class _Part(NamedTuple):
    signature: Any
    descriptor: Any
    bitcode: bytes  # with its callees'


class _PartLibrary(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager(opt=1)
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Kernel(CPUDispatcher):
    def __init__(self, function: Callable[..., Any], modules: set[str], forceinline: bool) -> None:
        super().__init__(function, targetoptions=_OPTIONS | {"forceinline": forceinline})
        self.modules = frozenset(modules)  # whose sources, with their imports, it is made from
        self.is_inlined = forceinline
        self._part_signatures: dict[tuple[Any, ...], Any] = {}
        self._cache = MachineCodeCache(function, self.modules)

    def compile_for(self, *arguments: object) -> None:
        """Make its machine code for arguments like these, without running it."""
        self.compile(kinds_of(arguments))

    def is_cached_for(self, *arguments: object) -> bool:
        """Whether that machine code is on disk."""
        return self._cache.holds(kinds_of(arguments), self.targetctx.codegen())

    def keep_no_machine_code(self) -> None:
        self._cache = NullCache()

    def return_type(self, kinds: tuple[Any, ...]) -> Any:
        """For arguments of these numba types. It raises numba's error if it cannot be compiled."""
        return self.part(kinds).signature.return_type

    def get_call_template(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        """For a call from another kernel."""
        python_signature, folded = self._compiler.fold_argument_types(arguments, keywords)
        kinds = tuple(map(_widen, folded))
        if kinds not in self._part_signatures:
            part = self.part(kinds)
            library = _PartLibrary(self.targetctx.codegen(), self.__qualname__)
            library._final_module = llvm.parse_bitcode(part.bitcode)
            library._finalize_final_module()
            self.targetctx.insert_user_function(
                self.get_overload(kinds), part.descriptor, [library]
            )
            self._part_signatures[kinds] = part.signature
        template = typing.make_concrete_template(
            self.__qualname__, key=self.__qualname__, signatures=[self._part_signatures[kinds]]
        )
        return template, python_signature, kinds, {}

    def get_overload(self, kinds: tuple[Any, ...]) -> object:
        """The key that numba finds a part by."""
        return self, tuple(kinds)

    def part(self, kinds: tuple[Any, ...]) -> _Part:
        """Its LLVM code for arguments of these numba types, with its callees'."""
        if (folder := kernel_folder(self.modules)) is None:
            return self._compile_part(kinds)
        key = digest(repr((self.__module__, kinds, self.targetctx.codegen().magic_tuple())))
        path = folder / f"{self.__qualname__}-{key}.part"
        if (content := read_entry(path)) is not None:
            return pickle.loads(content)
        part = self._compile_part(kinds)
        write_entry(path, pickle.dumps(part))
        return part

    @global_compiler_lock
    def _compile_part(self, kinds: tuple[Any, ...]) -> _Part:
        flags = compiler.Flags()
        self.targetdescr.options.parse_as_flags(flags, self.targetoptions)
        flags.no_compile = flags.no_cpython_wrapper = True
        library = _PartLibrary(self.targetctx.codegen(), self.__qualname__)
        result = compiler.compile_extra(
            self.typingctx, self.targetctx, self.py_func, kinds, None, flags, {}, library
        )
        result.fndesc.typemap = result.fndesc.calltypes = None  # large, and not needed to call it
        return _Part(
            result.signature, result.fndesc, library._get_module_for_linking().as_bitcode()
        )


def kinds_of(arguments: tuple[object, ...]) -> tuple[Any, ...]:
    """Their numba types."""
    return tuple(map(numba.typeof, arguments))


def is_compiling(thread: threading.Thread) -> bool:
    frame = sys._current_frames().get(thread.ident or 0)
    while frame and frame.f_globals is not vars(compiler):
        frame = frame.f_back
    return frame is not None


def _widen(kind: Any) -> Any:
    """Stop numba compiling a kernel again for each integer constant and each array length."""
    if isinstance(kind, numba.types.NestedArray):
        return numba.types.Array(kind.dtype, kind.ndim, "C")
    return numba.types.unliteral(kind)


@lower_cast(numba.types.NestedArray, numba.types.Array)
def _nested_to_plain(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return value  # once loaded from its record, a nested array is held as a plain one is
