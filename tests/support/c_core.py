"""The exported library, called from Python as a flight program calls it."""

import ctypes
import re
import subprocess

import numpy as np

from gnc.messages.step import Command
from ground.export.boards import BOARDS
from ground.export.image import build_image


def shared_library(tables, folder):
    """Export these tables' laws into the folder, with `core.so` beside the static library."""
    build_image(tables, BOARDS["native"], folder, ["-fPIC"])
    wanted = "init", "save", "step_gps", "set_goal", "explain"
    linking = "-shared", *(f"-usailgnc_{name}" for name in wanted), "libsailgnc.a", "-lm"
    subprocess.run(["gcc", *linking, "-o", "core.so"], cwd=folder, check=True)
    return folder


class Core:
    """Each call returns the name of its status."""

    def __init__(self, folder, table):
        self.library = ctypes.CDLL(str(folder / "core.so"))
        statuses = (folder / "sailgnc.h").read_text().partition("enum sailgnc_status {")[2]
        self.statuses = re.findall(r"SAILGNC_(\w+),", statuses.partition("};")[0])
        self._core, self._kept = ctypes.create_string_buffer(1 << 18), []
        self.library.sailgnc_init(self._core)
        assert self.give("load", table) == "OK"

    def give(self, function, data):
        self._kept.append(ctypes.create_string_buffer(data))
        return self.call(function, self._kept[-1], ctypes.c_size_t(len(data)))

    def call(self, function, *arguments):
        """An array is passed by its address."""
        passed = (
            np.ctypeslib.as_ctypes(each.reshape(-1).view("u1")) if isinstance(each, np.ndarray)
            else ctypes.c_double(each) if isinstance(each, float) else each
            for each in arguments
        )  # fmt: skip
        return self.statuses[getattr(self.library, f"sailgnc_{function}")(self._core, *passed)]

    def memory(self):
        """All of its `struct sailgnc_core`."""
        return self._core.raw

    def command(self, function, *arguments):
        command = ctypes.create_string_buffer(Command.dtype.itemsize)
        assert self.call(function, *arguments, command) == "OK"
        return command.raw

    def fly(self, states):
        return [self.command("step", state) for state in states]

    def save(self):
        memory = ctypes.create_string_buffer(1 << 18)
        size = self.library.sailgnc_save(self._core, memory)
        return memory.raw[:size]
