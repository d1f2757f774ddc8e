"""Running a command as a terminal does, and pressing Ctrl-C."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import psutil

from tests.support.scenarios import REPOSITORY

_PATIENCE = 600
# A mark that Python has started, since nothing of ours can run before that.
_START = "from hil.cli import main; open('started', 'w').close(); main()"


@dataclass
class Run:
    status: int
    seconds: float  # from the start, or from Ctrl-C
    too_late_at: float | None  # when the result came, if that was before Ctrl-C
    stdout: str
    stderr: str
    survivors: list
    folder: Path

    def designs(self):
        stored = {}
        for path in (self.folder / "cache").rglob("*.npz"):
            with np.load(path) as arrays:
                stored[path.name] = {name: array.tobytes() for name, array in arrays.items()}
        return stored


def run(arguments, ctrl_c_after=None, compiled=True):
    """In a folder of its own, with no cached design."""
    folder = Path(mkdtemp(dir=".")).absolute()
    (folder / "cache").mkdir()
    for name in ("kernels", "truth") if compiled else ():
        (folder / "cache" / name).symlink_to(Path(os.environ["SAILGNC_CACHE"], name))
    settings = {"SAILGNC_CACHE": str(folder / "cache"), "PYTHONPATH": str(REPOSITORY)}
    out, err, children, too_late_at = folder / "stdout", folder / "stderr", [], None

    def has_result():
        return out.read_bytes().startswith(b"{")

    with out.open("wb") as stdout, err.open("wb") as stderr:
        process = psutil.Popen(
            [sys.executable, "-u", "-c", _START, *map(str, arguments), "--json"],
            cwd=folder,
            env=os.environ | settings,
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # `&` ignores it
        )
    try:
        while not (folder / "started").exists() and process.poll() is None:
            time.sleep(0.005)
        start = time.monotonic()
        if ctrl_c_after is not None:
            while time.monotonic() < start + ctrl_c_after and not has_result():
                time.sleep(0.005)
            children = process.children(recursive=True)
            os.killpg(process.pid, signal.SIGINT)
            too_late_at = time.monotonic() - start if has_result() else None
            start = time.monotonic()
        status = process.wait(_PATIENCE)
        seconds = time.monotonic() - start
        survivors = outliving(children)
    finally:
        for each in (process, *children):
            with suppress(psutil.NoSuchProcess):
                each.kill()
    return Run(status, seconds, too_late_at, out.read_text(), err.read_text(), survivors, folder)


def outliving(processes):
    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 60
    while any(map(is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)
    return list(filter(is_alive, processes))
