"""Keeping a run's folder to that run alone."""

import errno
import itertools
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from ground.errors import InputError

_LOCK = ".in-use"
_ATTEMPTS = 10
_NO_LOCKS = errno.ENOLCK, errno.ENOTSUP  # such a file system is still worth writing to


@contextmanager
def claim_folder(name: str, out: str | Path | None, force: bool) -> Iterator[Path]:
    """`out` if it may be used; by default a new folder under ./runs, named after the mission.

    No other run can have it until the block ends. If it was made here and is still empty, it goes.
    """
    with ExitStack() as stack:
        made: list[Path] = []
        stack.callback(_remove_empty, made)
        try:
            folder = Path(out) if out is not None else _new_folder(name, made)
            if folder.exists() and not folder.is_dir():
                raise InputError(f"{folder} already exists, and is a file. Choose another name.")
            _make(folder, made)
            stack.enter_context(_locked(folder))
            if not force and any(path.name != _LOCK for path in folder.iterdir()):
                raise InputError(f"{folder} already exists. Choose another name, or add --force.")
        except OSError as error:
            raise InputError(f"cannot write in {out or 'runs'}: {error.strerror}.") from error
        yield folder


def _new_folder(name: str, made: list[Path]) -> Path:
    slug = re.sub(r"[^a-z0-9]+", "-", name.lower())[:40].strip("-") or "run"
    stem = f"{slug}-{datetime.now():%Y%m%d-%H%M%S}"
    names = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
    return next(folder for each in names if _make(folder := Path("runs", each), made))


def _make(folder: Path, made: list[Path]) -> bool:
    """Whether it is new. It and its new parents are added to `made`."""
    for attempts_left in reversed(range(_ATTEMPTS)):  # a failed run may take a parent away
        try:
            folder.mkdir()
        except FileExistsError:
            break
        except FileNotFoundError:
            if not attempts_left or folder.parent == folder:
                raise
            _make(folder.parent, made)
        else:
            made.append(folder)
            return True
    return False


def _remove_empty(made: list[Path]) -> None:
    for folder in reversed(made):
        with suppress(OSError):
            folder.rmdir()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system lets go of the lock when its process ends, so a killed run blocks nobody."""
    lock = FileLock(folder / _LOCK, timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"{folder} is in use by another run. Choose another --out.") from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()
