"""Refusing a key of a scenario."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_LONGEST_KEY = 120  # that is shown whole
WINDOWS_PATH = (
    "a backslash between double quotes starts an escape. Write a Windows path with forward slashes,"
    " or between single quotes"
)


class KeyProblem(Exception):
    """A problem with one dotted key. The loader adds the file and the line."""

    def __init__(self, key: str, message: str, entry: int | None = None) -> None:
        """`entry` says which of a list of tables has it, from 0."""
        super().__init__(f"{key[:_LONGEST_KEY]}{'...' * (len(key) > _LONGEST_KEY)}: {message}")
        self.key, self.message, self.entry = key, message, entry


def refuse_any(keys: Iterable[str], message: str, table: str = "") -> None:
    """Raises KeyProblem for the first of these keys, if there is one."""
    if key := min(keys, default=None):
        raise KeyProblem(f"{table}.{key}" if table else key, message)


def named_file(folder: Path, name: str, key: str) -> Path:
    """The file that a key names. TOML has already read the \\t of C:\\temp as a tab."""
    path = folder / name
    with suppress(OSError):
        if path.exists():
            return path
    if re.search(r"[\b\t\n\f\r]", name):
        raise KeyProblem(key, f"{WINDOWS_PATH}.")
    if os.sep == "/" and re.search(r"\\|^[A-Za-z]:/", name):
        raise KeyProblem(
            key,
            f"{name} is a Windows path, and there is no such file here. Give the path from the"
            " scenario's folder, with forward slashes.",
        )
    return path
