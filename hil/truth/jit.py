"""Compilation of the truth model, cached under a hash of all its sources."""

import hashlib
import os
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher

Function = TypeVar("Function", bound=Callable[..., Any])

_SEAL_BYTES = 32


def _cache_folder() -> Path:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    versions = f"{numba.__version__} {sys.version}".encode()
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    root = Path(os.environ.get("SAILGNC_CACHE") or home / "sailgnc").absolute()
    return root / "truth" / hashlib.sha256(versions + sources).hexdigest()[:16]


_FOLDER = _cache_folder()


class _SealedCache(NullCache):
    """Each file ends in a hash, and a damaged one is compiled again. Writing may fail.

    gnc.jit does the same for the flight core, from which the truth may import nothing.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        if stored != _sealed(path, stored[:-_SEAL_BYTES]):
            return None
        kept_for, parts = pickle.loads(stored[:-_SEAL_BYTES])
        return CompileResult._rebuild(context, *parts) if kept_for == signature else None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses last for one process
            return
        path, scratch = self._path(signature, result.codegen), _FOLDER / f".{secrets.token_hex(8)}"
        with suppress(OSError):
            try:
                _FOLDER.mkdir(parents=True, exist_ok=True)
                scratch.write_bytes(_sealed(path, serialize.dumps((signature, result._reduce()))))
                scratch.replace(path)
            finally:
                scratch.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = hashlib.sha256(repr((signature, codegen.magic_tuple())).encode()).hexdigest()[:16]
        return _FOLDER / f"{self._name}-{key}.code"


def _sealed(path: Path, content: bytes) -> bytes:
    return content + hashlib.sha256(path.name.encode() + content).digest()


def compiled(function: Function, forceinline: bool = False) -> Function:
    kernel: Any = compiled_closure(function, forceinline)
    kernel._cache = _SealedCache(function)
    return cast(Function, kernel)


def inlined(function: Function) -> Function:
    """Pasted into its callers. It is for one whose arguments cost more to pass than to use."""
    return compiled(function, forceinline=True)


def compiled_closure(function: Function, forceinline: bool = False) -> Function:
    """For one that holds other kernels. It cannot be cached, but a kernel that calls it can."""
    options = {"nopython": True, "error_model": "numpy", "_nrt": False, "forceinline": forceinline}
    # Not `numba.njit`, because NUMBA_DISABLE_JIT is for the user's kernels alone.
    return cast(Function, CPUDispatcher(function, targetoptions=options))
