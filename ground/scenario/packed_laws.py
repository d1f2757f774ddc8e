"""A scenario's own laws and other parts as files, which another machine can import."""

from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path

from gnc.own.loading import sources_of
from gnc.own.part import OwnPart, forget_parts, load_part
from ground.files import write_atomically


@dataclass(frozen=True)
class PackedLaws:
    fingerprints: dict[str, str]  # by "module:name"
    kinds: dict[str, str]
    files: dict[Path, bytes]
    roots: list[Path]  # where modules are looked for
    current_folder: Path

    def load(self, scratch: Path) -> dict[str, OwnPart]:
        """From copies that are written under `scratch`. Raises ValueError.

        A law that reads by ways that Python cannot see, as a C library does, needs its own folder.
        """

        def copied(path: Path) -> Path:
            return scratch / path.relative_to(path.anchor)

        for folder in (*self.roots, self.current_folder):
            copied(folder).mkdir(parents=True, exist_ok=True)
        for path, content in self.files.items():
            if content or path.suffix == ".py":  # others were looked for and not found
                write_atomically(copied(path), content)
        try:
            return self._load([*map(copied, self.roots)], copied(self.current_folder))
        except ValueError:
            if not self.current_folder.is_dir():
                raise
        return self._load(self.roots, self.current_folder)

    def _load(self, roots: list[Path], current_folder: Path) -> dict[str, OwnPart]:
        forget_parts()
        with chdir(current_folder):
            laws = {name: load_part(name, kind, roots) for name, kind in self.kinds.items()}
        for name, law in laws.items():
            if law.fingerprint() != self.fingerprints[name]:
                raise ValueError(
                    f"{name} is not the same {law.kind} there. It depends on something that was"
                    " not sent, such as an installed package, an environment variable or a value"
                    " that a script set"
                )
        return laws


def pack_laws(laws: dict[str, OwnPart], folder: Path) -> PackedLaws:
    """Of laws that have just been loaded for a scenario in `folder`."""
    sources = [sources_of(name) for name in laws]
    roots = folder.resolve(), Path.cwd(), *(root for each in sources for root in each.roots)
    return PackedLaws(
        {name: law.fingerprint() for name, law in laws.items()},
        {name: law.kind for name, law in laws.items()},
        {path: content for each in sources for path, content in each.files.items()},
        list(dict.fromkeys(roots)),
        Path.cwd(),
    )
