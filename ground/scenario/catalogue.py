"""The bundled examples."""

import tomllib
from difflib import get_close_matches
from pathlib import Path

from ground.errors import InputError
from ground.files import refuse_to_overwrite, write_atomically

_FOLDER = Path(__file__).parent / "examples"


def list_examples() -> dict[str, str]:
    """Each example's name, and its title."""
    paths = sorted(_FOLDER.glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text("utf-8"))["name"] for path in paths}


def find_scenario(scenario: str | Path) -> Path:
    """A file of that name if there is one, else the example."""
    path = Path(scenario)
    try:
        if path.exists() and not path.is_dir():
            return path
    except OSError as error:
        raise InputError(f"{scenario}: {error.strerror}.") from error
    return _find_example(str(scenario), "no such file or bundled example")


def copy_example(name: str, target: Path | None = None, force: bool = False) -> list[Path]:
    """Copy an example out, with any files that it names. `target` is a .toml file or a folder."""
    source = _find_example(name, "no such bundled example")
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


def _find_example(name: str, complaint: str) -> Path:
    paths = {path.stem: path for path in _FOLDER.glob("*.toml")}
    if name in paths:
        return paths[name]
    nearest = get_close_matches(name, paths, 1)
    advice = f"Did you mean {nearest[0]}?" if nearest else "`sailgnc examples` lists them."
    raise InputError(f"{name}: {complaint}. {advice}")
