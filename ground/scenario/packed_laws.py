"""A scenario's own laws as files, which another machine can import."""

from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path

from gnc.jit.cache import digest
from gnc.own.compiling import Program
from gnc.own.law import CompiledLaw, load_compiled_law, unregister_laws
from gnc.own.loading import sources_of
from ground.files import write_atomically


@dataclass(frozen=True)
class PackedLaws:
    fingerprints: dict[str, str]  # by "module:name"
    files: dict[Path, bytes]
    roots: list[Path]  # where modules are looked for
    current_folder: Path

    def load(self, scratch: Path) -> dict[str, CompiledLaw]:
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

    def _load(self, roots: list[Path], current_folder: Path) -> dict[str, CompiledLaw]:
        unregister_laws()
        with chdir(current_folder):
            laws = {name: load_compiled_law(name, roots) for name in self.fingerprints}
        for name, law in laws.items():
            if _fingerprint(law) != self.fingerprints[name]:
                raise ValueError(
                    f"{name} is not the same law there. It depends on something that was not sent,"
                    " such as an installed package, an environment variable or a value that a"
                    " script set"
                )
        return laws


def pack_laws(laws: dict[str, CompiledLaw], folder: Path) -> PackedLaws:
    """Of laws that have just been loaded for a scenario in `folder`."""
    sources = [sources_of(name) for name in laws]
    roots = folder.resolve(), Path.cwd(), *(root for each in sources for root in each.roots)
    return PackedLaws(
        {name: _fingerprint(law) for name, law in laws.items()},
        {path: content for each in sources for path, content in each.files.items()},
        list(dict.fromkeys(roots)),
        Path.cwd(),
    )


def _fingerprint(law: CompiledLaw) -> str:
    """Of all that is compiled in, wherever it came from: the kernel is named after that."""
    kernel = Program(law.function).kernel
    name = getattr(kernel, "py_func", kernel).__qualname__
    return digest(repr((name, law.settings, law.memory, law.telemetry)))
