"""Users' files, kept as they were first read. Every reader's bytes pass through `through`."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ground.errors import InputError

Snapshot = dict[Path, tuple[bytes, ...]]  # each file's pieces, in the order of first reading

_active: ContextVar[tuple[Snapshot, bool] | None] = ContextVar("snapshot", default=None)


@contextmanager
def reading_from(snapshot: Snapshot, *, may_add: bool = False) -> Iterator[None]:
    """In this block the disk is read only for a file that may be added."""
    token = _active.set((snapshot, may_add))
    try:
        yield
    finally:
        _active.reset(token)


def through(path: Path, from_disk: Iterable[bytes]) -> Iterable[bytes]:
    """The file's pieces. `from_disk` must be lazy."""
    if (active := _active.get()) is None:
        return from_disk
    snapshot, may_add = active
    if path not in snapshot:
        if not may_add:
            raise InputError(f"{path} is not among the files that were read with the scenario.")
        snapshot[path] = tuple(from_disk)
    return snapshot[path]
