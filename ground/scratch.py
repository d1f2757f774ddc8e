"""Scratch folders. A run holds a lock on each of its own, so another can tell a killed run's."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock

from ground.errors import InputError

WRITE_ERRORS = errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS

_PREFIX = "sailgnc-scratch-"
_LOCK = "lock"
_MARK = "locked-by-sailgnc"  # made once the lock is held, so a folder is never cleared at its birth
_ADVICE = "Make room there, or set TMPDIR to another folder."


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty folder until the block ends. Those that killed runs left are cleared first."""
    with ExitStack() as stack:
        try:
            temporary = TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
            root = Path(stack.enter_context(temporary)).absolute()
            _clear_abandoned(root)
            stack.enter_context(FileLock(root / _LOCK, thread_local=False))
            (root / _MARK).touch()
            (folder := root / "files").mkdir()
        except OSError as error:
            cause = f"{error.strerror}: {error.filename}" if error.filename else error.strerror
            raise InputError(f"cannot make a scratch folder: {cause}. {_ADVICE}") from error
        yield folder


@contextmanager
def naming_failed_writes(folder: Path) -> Iterator[None]:
    """For a block that writes only in this scratch folder."""
    try:
        yield
    except OSError as error:
        if error.errno not in WRITE_ERRORS:
            raise
        advice = "Raise the limit of `ulimit -f`." if error.errno == errno.EFBIG else _ADVICE
        raise InputError(
            f"cannot write in the scratch folder {folder}: {os.strerror(error.errno)}. {advice}"
        ) from error


def _clear_abandoned(own: Path) -> None:
    for root in own.parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):  # it is in use, or another run is clearing it
            is_ours = not root.is_symlink() and root.stat().st_uid == own.stat().st_uid
            if is_ours and (root / _MARK).is_file():
                with FileLock(root / _LOCK, timeout=0):
                    shutil.rmtree(root / "files", ignore_errors=True)  # before the mark goes
                shutil.rmtree(root)
