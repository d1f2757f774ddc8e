"""Which files are a user's law: its module, the user's modules behind that, and their data."""

import os
import re
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

from gnc.jit.cache import cache_folder

_OURS = ("gnc", "ground", "hil")
_MAIN = ("__main__", "__mp_main__")
_INSTALLED = re.compile(r"[/\\](site|dist)-packages[/\\]")

_opened: ContextVar[list[Path] | None] = ContextVar("opened", default=None)


def users_modules() -> dict[str, Path]:
    """The imported modules that no library installed and that can be imported again."""
    found = {}
    for name, module in list(sys.modules.items()):
        parts = getattr(module, "__dict__", {})
        with suppress(KeyError, TypeError):  # a namespace without its parent, or a stand-in
            file = parts.get("__file__") or next(iter(parts.get("__path__", ())), "")
            is_running = name in _MAIN or getattr(parts.get("__spec__"), "_initializing", False)
            if os.path.isabs(file) and _is_users(file) and not is_running:  # noqa: PTH117
                found[name] = _plain(file)
    fixed = {name.partition(".")[0] for name, f in found.items() if f.suffix in (".so", ".pyd")}
    return {name: file for name, file in found.items() if name.partition(".")[0] not in fixed}


@contextmanager
def watching_imports() -> Iterator[list[Path]]:
    """Lists the files that users' modules open. Those modules are compiled from their text."""
    _listen()
    opened: list[Path] = []
    token, writes_none, sys.dont_write_bytecode = _opened.set(opened), sys.dont_write_bytecode, True
    try:
        yield opened
    finally:
        _opened.reset(token)
        sys.dont_write_bytecode = writes_none


def content(path: Path) -> bytes:
    """Empty for what is missing, or is not a stored file, such as a device or a part of /proc."""
    with suppress(OSError, ValueError):
        if path.is_file() and path.stat().st_size:
            return path.read_bytes()
    return b""


@cache
def _listen() -> None:
    _not_users()  # which opens files itself
    sys.addaudithook(_hear)


def _hear(event: str, details: tuple[Any, ...]) -> None:
    if event != "open" or (opened := _opened.get()) is None or isinstance(details[0], int):
        return
    path = _plain(os.fsdecode(details[0]))
    if details[2] & (os.O_WRONLY | os.O_RDWR) or not _is_users(str(path)):
        return
    if path.suffix == ".pyc" and str(sys.implementation.cache_tag) in path.name:
        # Python's own cache misses an edit that is made within a second and keeps the size.
        raise FileNotFoundError(path)
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    # A library that is being imported reads its own settings, which are no part of the law.
    if frame and frame.f_globals.get("__name__") not in _MAIN:
        opened += [path] * _is_users(frame.f_code.co_filename)


@cache
def _is_users(file: str) -> bool:
    return not (file.startswith(_not_users()) or _INSTALLED.search(file))


@cache
def _not_users() -> tuple[str, ...]:
    ours = (Path(__file__).parents[2] / name for name in _OURS)
    folders = sysconfig.get_path("stdlib"), cache_folder(), *ours
    return "<", *(f"{folder}{os.sep}" for folder in folders if folder)


def _plain(file: str) -> Path:
    """Links are kept, since a module is found by the name of its link."""
    return Path(os.path.abspath(file))  # noqa: PTH100
