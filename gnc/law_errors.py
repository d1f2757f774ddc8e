"""What a user is told when their law, or another part of theirs, raises an exception."""

import site
import sysconfig
import threading
import traceback
from pathlib import Path


class LawError(ValueError):
    """A user's law or other part raised an exception, or returned something that it may not."""


class _Caught(threading.local):
    error: BaseException | None = None
    module = ""


_caught = _Caught()


def keep_exception(error: BaseException, module: str) -> None:
    """One from a part that runs in Python, which cannot pass through the kernel that called it."""
    _caught.error, _caught.module = error, module


def blame(part: str, error: Exception) -> BaseException:
    """What to raise, when a kernel with this part of the user's in it has raised `error`."""
    kept, _caught.error = _caught.error, None
    if kept is None:
        return LawError(f"your {part} raised {error!r:.200}. NUMBA_DISABLE_JIT=1 names the line")
    if isinstance(kept, KeyboardInterrupt | LawError):
        return kept
    blamed = LawError(f"your {part} raised {account(kept, _caught.module)}")
    blamed.__cause__ = kept
    return blamed


def account(error: BaseException, module: str) -> str:
    """The error, and the last line of the user's that it came through.

    A line is theirs if it is in the law's own package, or in a file that no library installed.
    """
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    where = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        path = Path(frame.f_code.co_filename)
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        is_loose = path.is_file() and not any(map(path.is_relative_to, libraries))
        if package != "gnc" and (is_loose or package == module.partition(".")[0]):
            where = f" at {path}, line {line}"
    if isinstance(error, SyntaxError) and not where:
        return f"{type(error).__name__}({error.msg!r}) at {error.filename}, line {error.lineno}"
    return f"{error!r:.200}{where}"  # a refusal is cut at 500 bytes, and the line must survive
