"""A cache of machine code in the place of numba's. It uses private API.

numba's raises on a full disk or a cut file, and runs damaged code. Its index can also be left
naming the wrong file by two processes that compile at once, so here there is none.
"""

import pickle
from pathlib import Path
from typing import Any

from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from gnc.jit.cache import digest, kernel_folder
from gnc.jit.entries import read_entry, write_entry


class MachineCodeCache(NullCache):
    def __init__(self, function: Any, modules: frozenset[str]) -> None:
        self._function, self._modules = function, modules

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        if path is None or (content := read_entry(path)) is None:
            return None
        kept_for, parts = pickle.loads(content)
        return CompileResult._rebuild(context, *parts) if kept_for == signature else None

    def save_overload(self, signature: Any, result: Any) -> None:
        path = self._path(signature, result.codegen)
        if path and not result.library.has_dynamic_globals:  # addresses last for one process
            write_entry(path, serialize.dumps((signature, result._reduce())))

    def holds(self, signature: Any, codegen: Any) -> bool:
        return (path := self._path(signature, codegen)) is not None and path.exists()

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        function, code = self._function, self._function.__code__
        folder = kernel_folder(self._modules)
        if folder is None or not Path(code.co_filename).is_file():  # no source to name it by
            return None
        captured = serialize.dumps([cell.cell_contents for cell in function.__closure__ or ()])
        place = function.__module__, function.__qualname__, code.co_firstlineno
        key = digest(repr((place, captured, signature, codegen.magic_tuple())))
        return folder / f"{code.co_name.strip('<>')}-{key}.code"
