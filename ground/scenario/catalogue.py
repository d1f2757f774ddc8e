"""The bundled examples."""

import tomllib
from difflib import get_close_matches
from itertools import chain
from pathlib import Path
from typing import Any

from ground.errors import InputError
from ground.files import refuse_to_overwrite, write_atomically
from ground.regimes.registry import REGIMES

_FOLDER = Path(__file__).parent / "examples"

_ATTITUDE = "Attitude, wheels and unloading"
_WHOLE = "Whole missions, in phases"


def list_examples() -> dict[str, str]:
    """Each example's name, and its title."""
    return {name: keys["name"] for name, keys in _read_examples().items()}


def group_examples() -> dict[str, list[str]]:
    """The examples' names, by heading. Their keys decide, so a new one needs no entry."""
    found = {name: _heading_of(keys) for name, keys in _read_examples().items()}
    first, *others = (regime.examples.HEADINGS for regime in REGIMES)
    headings = chain(first, [_ATTITUDE], *others, [_WHOLE])
    groups = {heading: [name for name in found if found[name] == heading] for heading in headings}
    return {heading: names for heading, names in groups.items() if names}


def find_scenario(scenario: str | Path) -> Path:
    """A file of that name if there is one, else the example."""
    path = Path(scenario)
    try:
        if path.exists() and not path.is_dir():
            return path
    except OSError as error:
        raise InputError(f"{scenario}: {error.strerror}.") from error
    return find_example(str(scenario), "no such file or bundled example")


def copy_example(name: str, target: Path | None = None, force: bool = False) -> list[Path]:
    """Copy an example out, with any files that it names. `target` is a .toml file or a folder."""
    source = find_example(name)
    target = target or Path()
    target = target if target.suffix == ".toml" else target / source.name
    text = source.read_text("utf-8")
    named = [path for path in sorted(_FOLDER.iterdir()) if f'"{path.name}"' in text]
    copies = {target: source} | {target.with_name(path.name): path for path in named}
    for copy in copies:
        refuse_to_overwrite(copy, force)
    for copy, original in copies.items():
        write_atomically(copy, original.read_bytes())
    return list(copies)


def _read_examples() -> dict[str, dict[str, Any]]:
    paths = sorted(_FOLDER.glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text("utf-8")) for path in paths}


def _heading_of(keys: dict[str, Any]) -> str:
    if "phases" in keys:
        return _WHOLE
    if "attitude" in keys:
        return _ATTITUDE
    return next(filter(None, (regime.examples.heading_of(keys) for regime in REGIMES)))


def find_example(name: str, complaint: str = "no such bundled example") -> Path:
    paths = {path.stem: path for path in _FOLDER.glob("*.toml")}
    if name in paths:
        return paths[name]
    nearest = get_close_matches(name, paths, 1)
    advice = f"Did you mean {nearest[0]}?" if nearest else "`sailgnc examples` lists them."
    raise InputError(f"{name}: {complaint}. {advice}")
