"""Import a user's "module:name". Only a command line or a scenario asks for it, never a table."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from importlib import import_module, invalidate_caches
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

_OURS = ("gnc", "ground", "hil")

# What was imported from users' folders, with the files as they were then.
_imported: dict[str, tuple[Path, bytes]] = {}
_searched: list[str] = []


def import_named(name: str, folders: Sequence[Path] = ()) -> Any:
    """From these folders, the current one, or what is installed. Raises ValueError.

    The user's modules are imported again if one was edited, or if the folders are others.
    """
    from gnc.own_law import account

    module, _, attribute = name.partition(":")
    if not (module and attribute):
        raise ValueError(f"a law is named as module:name, not {name!r}")
    search = [str(folder.resolve()) for folder in (*folders, Path.cwd())]
    if search != _searched or any(_read(path) != text for path, text in _imported.values()):
        for each in _imported:
            sys.modules.pop(each, None)
        _imported.clear()
        _searched[:] = search
    try:
        return getattr(sys.modules[module] if module in _imported else _import(module), attribute)
    except (Exception, SystemExit) as error:
        raise ValueError(f"cannot load {name}: {account(error, module)}") from error


def _import(module: str) -> Any:
    invalidate_caches()
    top = module.partition(".")[0]
    found, held = PathFinder.find_spec(top, _searched), sys.modules.get(top)
    if found and found.origin and held:
        file = getattr(held, "__file__", None)
        if not file or Path(file).resolve() != Path(found.origin).resolve():
            raise ImportError(f"another module called {top} is in use. Rename {found.origin}")
    before, path, writes_none = set(sys.modules), sys.path[:], sys.dont_write_bytecode
    # Python's own cache misses an edit that is made within a second and keeps the size.
    sys.path[:0], sys.dont_write_bytecode = _searched, True
    try:
        with redirect_stdout(sys.stderr):  # which may be carrying --json
            return import_module(module)
    finally:
        sys.path[:] = path + [added for added in sys.path if added not in (*path, *_searched)]
        sys.dont_write_bytecode = writes_none
        for name in set(sys.modules) - before:
            _note(name)


def _note(name: str) -> None:
    top, module = name.partition(".")[0], vars(sys.modules[name])
    file = Path(module.get("__file__") or next(iter(module.get("__path__", ())), ""))
    homes = [Path(folder, top + suffix) for folder in _searched for suffix in ("", ".py")]
    if top not in _OURS and any(map(file.is_relative_to, homes)):
        _imported[name] = file, _read(file)


def _read(path: Path) -> bytes:
    with suppress(OSError):
        return path.read_bytes()
    return b""
