"""Import a user's "module:name". Only a command line or a scenario asks for it, never a table."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from importlib import import_module, invalidate_caches
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from gnc.law_errors import account
from gnc.own.sources import content, users_modules, watching_imports


class Sources(NamedTuple):
    """What the import of one module read of the user's own."""

    modules: dict[str, Path]
    files: dict[Path, bytes]  # those modules and the data that they opened, as they were then

    @property
    def roots(self) -> list[Path]:
        """The folders from which the modules can be imported."""
        return [
            file.parents[name.count(".") + (file.stem == "__init__")]
            for name, file in self.modules.items()
        ]


_imported: dict[str, Sources] = {}
_searched: list[str] = []
_added: list[str] = []  # to sys.path, by the user's modules
_kept: ContextVar[dict[str, Any] | None] = ContextVar("kept", default=None)


def import_named(
    name: str, folders: Sequence[Path] = (), convert: Callable[[Any], Any] = lambda found: found
) -> Any:
    """From these folders, the current one, or what is installed. Raises ValueError.

    The user's modules are imported again if one was edited, or if the folders are others.
    """
    if (kept := _kept.get()) is None:
        return convert(_import_named(name, folders))
    if name not in kept:
        kept[name] = convert(_import_named(name, folders))
    return kept[name]


@contextmanager
def keeping(found: dict[str, Any]) -> Iterator[None]:
    """In this block each name is imported once, into `found`, whatever becomes of its files."""
    token = _kept.set(found)
    try:
        yield
    finally:
        _kept.reset(token)


def sources_of(name: str) -> Sources:
    """Of a "module:name" that has just been imported."""
    return _imported[name.partition(":")[0]]


def _import_named(name: str, folders: Sequence[Path]) -> Any:
    module, _, attribute = name.partition(":")
    if not (module and attribute):
        raise ValueError(f"a part of your own is named as module:name, not {name!r}")
    search = [str(folder.resolve()) for folder in (*folders, Path.cwd())]
    files = (file for sources in _imported.values() for file in sources.files.items())
    if search != _searched or any(content(path) != text for path, text in files):
        _forget()
        _searched[:] = search
    try:
        if module not in _imported or module not in sys.modules:
            with _searching():
                _imported[module] = _import(module)
        return getattr(sys.modules[module], attribute)
    except (Exception, SystemExit) as error:
        raise ValueError(f"cannot load {name}: {account(error, module)}") from error


def _forget() -> None:
    for sources in _imported.values():
        for name in sources.modules:
            sys.modules.pop(name, None)
    sys.path[:] = [folder for folder in sys.path if folder not in _added]
    _imported.clear()
    _added.clear()


@contextmanager
def _searching() -> Iterator[None]:
    invalidate_caches()
    path = sys.path[:]
    sys.path[:0] = _searched
    try:
        with redirect_stdout(sys.stderr):  # which may be carrying --json
            yield
    finally:
        _added.extend(added := [each for each in sys.path if each not in (*path, *_searched)])
        sys.path[:] = path + added


def _import(module: str) -> Sources:
    """With the user's other modules set aside, since only then does it show all that it needs."""
    before = users_modules()
    held = {name: sys.modules.pop(name) for name in before}
    try:
        _require_free_name(module.partition(".")[0])
        with watching_imports() as opened:
            import_module(module)
    finally:
        needed = users_modules()
        fresh = {name: sys.modules.pop(name) for name in needed}
        sys.modules.update(held)
    shared = needed.keys() & before.keys()
    if shared and all(_is_of(held[name], before[name], needed[name]) for name in shared):
        with watching_imports():  # on the program's own copies, in which it may have set values
            import_module(module)
    else:
        sys.modules.update(fresh)
    files = *(file for file in needed.values() if file.is_file()), *opened
    return Sources(needed, {file: content(file) for file in files})


def _is_of(module: ModuleType, file: Path, wanted: Path) -> bool:
    """Whether the program imported it from that file, and not before an edit to it."""
    compiled = Path(getattr(module, "__cached__", None) or file)
    is_edited = compiled.exists() and wanted.stat().st_mtime > compiled.stat().st_mtime
    return file.resolve() == wanted.resolve() and not is_edited


def _require_free_name(top: str) -> None:
    found, held = PathFinder.find_spec(top, _searched), sys.modules.get(top)
    if found and found.origin and held:
        file = getattr(held, "__file__", None)
        if not file or Path(file).resolve() != Path(found.origin).resolve():
            raise ImportError(f"another module called {top} is in use. Rename {found.origin}")
