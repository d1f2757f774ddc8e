"""The scenarios that a list of files, folders and examples stands for, each with its own name."""

import itertools
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ground.errors import InputError
from ground.scenario.catalogue import find_example, find_scenario, list_examples
from hil.suite.case import Case

_NOT_SCENARIOS = ("pyproject.toml",)


def find_cases(paths: Iterable[str | Path], examples: bool = False) -> list[Case]:
    """A path that leads nowhere is a case too, and will fail. A file that comes twice is one."""
    found = [each for path in paths for each in _scenarios_at(Path(path))]
    found += map(find_example, list_examples()) if examples else ()
    if not found:
        raise InputError("there is no scenario to run. Give files or folders, or add --examples.")
    scenarios: dict[Path, Path] = {}
    for path in found:
        scenarios.setdefault(Path(os.path.abspath(path)), path)  # noqa: PTH100
    names = _names(list(scenarios))
    return list(map(Case, names, map(str, scenarios.values()), _folder_names(names)))


def _scenarios_at(path: Path) -> list[Path]:
    is_folder = os.path.isdir(path)  # noqa: PTH112, as pathlib's raises for too long a name
    if is_folder and (inside := sorted(_scenarios_in(path))):
        return inside
    with suppress(InputError):
        return [find_scenario(path)]
    if is_folder:
        raise InputError(f"{path}: there is no .toml file in this folder, or in any below it.")
    return [path]


def _scenarios_in(top: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}.")

    seen = set()
    for folder, below, files in os.walk(top, onerror=refuse, followlinks=True):
        if (real := Path(folder).resolve()) in seen or "pyvenv.cfg" in files:
            below.clear()
            continue
        seen.add(real)
        below[:] = sorted(name for name in below if not name.startswith("."))
        for name in files:
            if name.lower().endswith(".toml") and name[0] != "." and name not in _NOT_SCENARIOS:
                yield Path(folder, name)


def _names(paths: list[Path]) -> list[str]:
    """The shortest end of each path that no other has, without the .toml if that is enough."""

    def ends(path: Path) -> list[str]:
        parts = (*path.parts[:-1], path.name.removesuffix(".toml"))
        return [Path(*parts[-depth:]).as_posix() for depth in range(1, len(parts) + 1)]

    counts = Counter(end for path in paths for end in ends(path))
    names = (next((end for end in ends(p) if counts[end] == 1), p.as_posix()) for p in paths)
    return [os.fsencode(name).decode(errors="replace") for name in names]


def _folder_names(names: list[str]) -> Iterator[str]:
    """Different even where a file system ignores case. With no dot, none is a file of the suite."""
    taken = set()
    for name in names:
        stem = re.sub(r"[^a-z0-9_]+", "-", name.lower())[-60:].strip("-") or "run"
        numbered = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
        taken.add(folder := next(each for each in numbered if each not in taken))
        yield folder
