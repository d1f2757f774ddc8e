"""Files of the cache. Each ends in a hash, so that a damaged one is the same as none."""

import hashlib
import pickle
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Value = TypeVar("Value")

_SEAL_BYTES = 32


def kept(
    path: Path | None,
    make: Callable[[], Value],
    may_keep: Callable[[Value], bool] = lambda _: True,
) -> Value:
    """The value in that file, or else a new one, which is then written there."""
    if path and (content := read_entry(path)) is not None:
        return pickle.loads(content)
    value = make()
    if path and may_keep(value):
        write_entry(path, pickle.dumps(value))
    return value


def read_entry(path: Path) -> bytes | None:
    """What `write_entry` put there, or None."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[:-_SEAL_BYTES]
    return content if stored[-_SEAL_BYTES:] == _seal(path, content) else None


def write_entry(path: Path, content: bytes) -> None:
    """Whole or not at all, as another process may be writing the same.

    A full disk costs only the next run's time.
    """
    scratch = path.with_name(f".{secrets.token_hex(8)}")
    with suppress(OSError):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(content + _seal(path, content))
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def _seal(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()
