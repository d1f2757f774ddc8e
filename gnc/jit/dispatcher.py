"""numba's dispatcher, changed so that each kernel is translated once. It uses private API.

A kernel that another calls is a part: plain LLVM code, which is optimised with its caller unless it
is large. Parts and machine code are both kept on disk, under a name that their sources decide.
"""

import secrets
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba.core import serialize, typing
from numba.core.compiler_lock import global_compiler_lock
from numba.core.itanium_mangler import mangle
from numba.core.registry import CPUDispatcher
from numba.extending import lower_cast

from gnc.jit.cache import digest, kernel_folder
from gnc.jit.entries import kept
from gnc.jit.machine_code import MachineCode, assemble
from gnc.jit.parts import Part
from gnc.jit.translation import OPTIONS, Callee, descriptor, translate, translate_in_full

# numba names a record in a symbol by a count that each process keeps. Code cached by two processes
# could then give one name to two layouts, and the linker would take either for both.
numba.types.Record.mangling_args = property(lambda kind: (f"Record_{digest(kind.name)}", ()))


class _Loaded(NamedTuple):
    """In the place of numba's result of compiling."""

    signature: Any
    entry_point: Callable[..., Any]
    address: int
    objectmode: bool = False


class Kernel(CPUDispatcher):
    def __init__(
        self,
        function: Callable[..., Any],
        modules: set[str],
        *,
        is_inlined: bool = False,
        is_users: bool = False,
    ) -> None:
        super().__init__(function, targetoptions=OPTIONS)
        # Whose sources, with their imports, it is made from. With none, nothing of it is kept.
        self.modules = frozenset(modules)
        self.is_inlined, self.is_users = is_inlined, is_users
        self._callees: dict[object, Callee] = {}

    def compile_for(self, *arguments: object) -> None:
        """Make its machine code for arguments like these, without running it."""
        self.compile(kinds_of(arguments))

    def is_cached_for(self, *arguments: object) -> bool:
        """Whether that machine code is on disk."""
        _, path = self._place(kinds_of(arguments), ".code")
        return path is not None and path.exists()

    def return_type(self, kinds: tuple[Any, ...]) -> Any:
        """For arguments of these numba types. It raises numba's error if it cannot be compiled."""
        return self.part(kinds).signature.return_type

    @global_compiler_lock
    def compile(self, kinds: tuple[Any, ...]) -> Callable[..., Any]:
        """For a call from Python."""
        if kinds not in self.overloads:
            _, path = self._place(kinds, ".code")
            self._cache_hits[kinds] = 1
            code = kept(path, lambda: self._assemble(kinds), _is_lasting)
            signature = typing.signature(code.return_type, *kinds)
            self.add_overload(_Loaded(signature, *code.load(self.py_func)))
        return self.overloads[kinds].entry_point

    def get_call_template(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        """For a call from another kernel."""
        python_signature, folded = self._compiler.fold_argument_types(arguments, keywords)
        kinds = tuple(map(_widen, folded))
        template = typing.make_concrete_template(
            self.__qualname__, key=self.__qualname__, signatures=[self.part(kinds).signature]
        )
        return template, python_signature, kinds, {}

    def get_overload(self, kinds: tuple[Any, ...]) -> object:
        """The key that numba finds a part by."""
        return self, self.modules, tuple(kinds)

    def part(self, kinds: tuple[Any, ...]) -> Part:
        """Its LLVM code for arguments of these numba types, with its callees'."""
        return self.callee(kinds).part

    @global_compiler_lock
    def callee(self, kinds: tuple[Any, ...]) -> Callee:
        if (key := self.get_overload(kinds)) not in self._callees:
            symbol, path = self._place(kinds, ".part")
            part = kept(path, lambda: self._translate(kinds, symbol), _is_lasting)
            described = descriptor(self.py_func, symbol, part.signature, self.is_inlined)
            self._callees[key] = Callee(part, described)
            self.targetctx.insert_user_function(key, described, [self._callees[key]])
        return self._callees[key]

    def _translate(self, kinds: tuple[Any, ...], symbol: str) -> Part:
        if self.is_users:
            return translate_in_full(self.py_func, kinds, symbol).separated_if_large()
        part = translate(self.py_func, kinds, symbol, is_inlined=self.is_inlined)
        return part if self.is_inlined else part.separated_if_large()

    def _assemble(self, kinds: tuple[Any, ...]) -> MachineCode:
        del self._cache_hits[kinds]
        return assemble(self.py_func, self.part(kinds))

    def _place(self, kinds: tuple[Any, ...], suffix: str) -> tuple[str, Path | None]:
        """Its symbol, which every process gives it, and its file in the cache if it has one."""
        function, code = self.py_func, self.py_func.__code__
        name = f"{function.__module__}.{function.__qualname__}"
        has_source = self.modules and Path(code.co_filename).is_file()
        if not has_source or (folder := kernel_folder(self.modules)) is None:
            return mangle(f"{name}.k{secrets.token_hex(8)}", ()), None
        captured = [serialize.dumps(cell.cell_contents) for cell in function.__closure__ or ()]
        source = sorted(self.modules), folder.name, name, list(code.co_positions()), captured
        key = digest(repr((source, _described(kinds), self.targetctx.codegen().magic_tuple())))
        return mangle(f"{name}.k{key}", ()), folder / f"{code.co_name.strip('<>')}-{key}{suffix}"


def kinds_of(arguments: tuple[object, ...]) -> tuple[Any, ...]:
    """Their numba types."""
    return tuple(map(numba.typeof, arguments))


def is_compiling(thread: threading.Thread) -> bool:
    frame = sys._current_frames().get(thread.ident or 0)
    compiling = Kernel.compile.__wrapped__.__code__, Kernel.callee.__wrapped__.__code__
    while frame and frame.f_code not in compiling:
        frame = frame.f_back
    return frame is not None


def _is_lasting(code: Any) -> bool:
    return code.is_lasting


def _described(kind: Any) -> object:
    if isinstance(kind, numba.types.BaseNamedTuple):
        return repr(kind.instance_class), kind.fields, _described(tuple(kind))
    is_tuple = isinstance(kind, tuple | numba.types.BaseTuple)
    return [_described(each) for each in kind] if is_tuple else str(kind)


def _widen(kind: Any) -> Any:
    """Stop numba compiling a kernel again for each integer constant and each array length."""
    if isinstance(kind, numba.types.NestedArray):
        return numba.types.Array(kind.dtype, kind.ndim, "C")
    return numba.types.unliteral(kind)


@lower_cast(numba.types.NestedArray, numba.types.Array)
def _nested_to_plain(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return value  # once loaded from its record, a nested array is held as a plain one is
