"""A package's public names, each imported when it is first used, so that commands start quickly.

This is the scheme of Scientific Python's SPEC 1. Its library would be a fourth need on the board.
"""

import ast
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def lazy_exports(init_file: str) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """`__all__`, `__getattr__` and `__dir__`, for what the stub beside that file imports."""
    stub = Path(init_file).with_suffix(".pyi")
    homes = {
        alias.name: str(statement.module)
        for statement in ast.parse(stub.read_text("utf-8")).body
        if isinstance(statement, ast.ImportFrom)
        for alias in statement.names
    }

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {stub.parent.name!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return list(homes), load, lambda: list(homes)
