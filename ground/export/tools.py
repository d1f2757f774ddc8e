"""Running a board's compiler and binutils, and saying how to get those that are missing."""

import errno
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from ground.errors import InputError
from ground.export.boards import Board
from ground.scratch import WRITE_ERRORS

_TOOLS = ("gcc", "ar", "nm", "objdump", "size")
_LEAST_ROOM = 2 << 20  # bytes: more than a tool frees when it fails
_NO_CAUSE = re.compile("ld returned|compilation terminated")
_FAILED_WRITES = {os.strerror(code): code for code in WRITE_ERRORS}
_FAILED_WRITES["File size limit exceeded"] = errno.EFBIG  # the signal of `ulimit -f`


def missing_tools(board: Board, to_run: bool = False) -> str:
    """What is missing, and the command that installs it; or nothing."""
    if not board.triple and sys.platform != "linux":
        return "the native board needs Linux"
    lacking = {
        board.prefix + t: board.packages for t in _TOOLS if not shutil.which(board.prefix + t)
    }
    if (
        not lacking
        and not Path(run(board, "gcc", *board.flags, "-print-file-name=libm.a")).is_absolute()
    ):
        lacking["a C library"] = board.packages
    if to_run and board.emulator and not shutil.which(board.emulator[0]):
        lacking[board.emulator[0]] = board.emulator_package
    if not lacking:
        return ""
    packages = " ".join(dict.fromkeys(lacking.values()))
    return (
        f"{board.name} needs {next(iter(lacking))}, which is not installed. On Debian or Ubuntu,"
        f" run: sudo apt-get install {packages}"
    )


def require_tools(board: Board, to_run: bool = False) -> None:
    if missing := missing_tools(board, to_run):
        raise InputError(f"--board: {missing}")


def run(board: Board, tool: str, *arguments: str, folder: Path | None = None) -> str:
    """The tool's output. Its own temporary files go in `folder`, and a failed write is OSError."""
    scratch = {"TMPDIR": str(folder.absolute())} if folder else {}
    done = subprocess.run(
        [board.prefix + tool, *arguments],
        cwd=folder,
        env=os.environ | {"LC_ALL": "C"} | scratch,
        capture_output=True,
        text=True,
        check=False,
    )
    said = done.stderr + (f"\n{signal.strsignal(-done.returncode)}" if done.returncode < 0 else "")
    for words, code in _FAILED_WRITES.items():  # whatever the status, which may still be 0
        if words in said:
            raise OSError(code, os.strerror(code))
    if done.returncode and folder and shutil.disk_usage(folder).free < _LEAST_ROOM:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))  # ar gives its reason as "Success"
    if done.returncode:
        lines = [line for line in said.splitlines() if not _NO_CAUSE.search(line)]
        raise InputError(f"{board.prefix}{tool} failed: {' '.join(lines[-3:])}")
    return done.stdout.strip()
