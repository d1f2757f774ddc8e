"""How flight kernels are compiled, and where the machine code is kept."""

import hashlib
import os
import re
import sys
import tempfile
import types
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import lower_cast

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parent.parent
_OWN_IMPORT = re.compile(r"^from ((?:gnc|ground|hil)[\w.]*) import (?:\(([^)]*)\)|(.*))", re.M)


def kernel(function: Function) -> Function:
    """Compile `function` so that allocating is a compile error and arithmetic never raises."""
    return _compile(function, {function.__module__})


def inlined(function: Function) -> Function:
    """A `kernel` that is pasted into its callers. It compiles slowly, so keep it for hot leaves."""
    return _compile(function, {function.__module__}, forceinline=True)


def specialise(template: Function, **callees: Callable[..., Any]) -> Function:
    """Compile `template` with the named globals bound to these kernels.

    A closure would do the same, but numba cannot cache one that holds a kernel.
    """
    function = types.FunctionType(template.__code__, template.__globals__ | callees)
    names = [f"{callee.__module__}.{callee.__qualname__}" for callee in callees.values()]
    function.__qualname__ = f"{template.__name__}_{_digest(' '.join(names).encode())}"
    modules = {template.__module__}.union(*(cast(Any, c).modules for c in callees.values()))
    return cast(Function, _compile(function, modules))


@cache
def cache_folder() -> Path | None:
    """The first usable folder of: $SAILGNC_CACHE, the user's cache, a private temporary one."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    user = os.getuid() if hasattr(os, "getuid") else 0
    candidates = [Path(user_cache, "sailgnc"), Path(tempfile.gettempdir(), f"sailgnc-{user}")]
    if chosen := os.environ.get("SAILGNC_CACHE"):
        candidates.insert(0, Path(chosen).absolute())
    for folder in candidates:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so someone else's folder will not do.
            if folder.stat().st_uid == user and os.access(folder, os.W_OK):
                return folder
        except OSError:
            continue
    return None


def _compile(function: Function, modules: set[str], forceinline: bool = False) -> Function:
    # numba notices edits to a kernel's own file only, so the folder is named after its callees'.
    folder = cache_folder()
    previous = numba.config.CACHE_DIR
    if folder:
        numba.config.CACHE_DIR = str(folder / "kernels" / _sources_digest(frozenset(modules)))
    try:
        options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
        compiled = numba.njit(cache=folder is not None, forceinline=forceinline, **options)(
            function
        )
    finally:
        numba.config.CACHE_DIR = previous
    compiled.modules = modules
    if not numba.config.DISABLE_JIT:
        resolve_call = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: resolve_call(tuple(map(_widen, args)), kws)
    return cast(Function, compiled)


def _widen(kind: Any) -> Any:
    """Stop numba compiling a kernel again for each integer constant and each array length."""
    if isinstance(kind, numba.types.NestedArray):
        return numba.types.Array(kind.dtype, kind.ndim, "C")
    return numba.types.unliteral(kind)


@lower_cast(numba.types.NestedArray, numba.types.Array)
def _nested_to_plain(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return value  # once loaded from its record, a nested array is held as a plain one is


@cache
def _sources_digest(modules: frozenset[str]) -> str:
    """A hash of these modules and of every project module they import, however indirectly."""
    sources: dict[str, str] = {}
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in sources:
            sources[module], imported = _read_module(module)
            pending += imported
    return _digest(repr((numba.__version__, sorted(sources.items()))).encode())


@cache
def _read_module(module: str) -> tuple[str, list[str]]:
    stem = _ROOT.joinpath(*module.split("."))
    elsewhere = Path(getattr(sys.modules.get(module), "__file__", None) or "")  # a user's kernel
    for path in (stem.with_suffix(".py"), stem / "__init__.py", elsewhere):
        if path.is_file():
            source = path.read_text(encoding="utf-8")
            imported = []
            for package, wrapped, inline in _OWN_IMPORT.findall(source):
                names = re.findall(r"\b[a-z_]\w*", wrapped or inline)
                imported += [package, *(f"{package}.{name}" for name in names)]
            return _digest(source.encode()), imported
    return "", []


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
