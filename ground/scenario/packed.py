"""A scenario with everything that it reads, under one digest.

Files are taken where they are read, so a new key that names one needs nothing here.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gnc.own.loading import keeping
from ground.formats.snapshot import Snapshot, reading_from
from ground.mission.common import Mission
from ground.scenario.idle.campaign import varied_keys
from ground.scenario.load import ScenarioSource, restated
from ground.sections.keys import Scenario

if TYPE_CHECKING:
    from gnc.own.part import OwnPart
    from ground.scenario.packed_laws import PackedLaws

SCENARIO = "the scenario"


@dataclass(frozen=True)
class PackedScenario(ScenarioSource):
    """Its missions never read the disk, so they are the same at any time and on any machine."""

    digest: str  # of the contents alone, so a folder may be moved
    inputs: dict[str, str] = field(compare=False, repr=False)  # each one's digest, by its name
    files: Snapshot = field(compare=False, repr=False)
    packed_laws: "PackedLaws | None" = field(compare=False, repr=False)
    laws: dict[str, "OwnPart"] = field(compare=False, repr=False)  # as this process loaded them

    def mission(self, changes: Mapping[str, Any] | None = None) -> Mission:
        with self._reading():
            return super().mission(changes)

    def scenario(self, changes: Mapping[str, Any] | None = None) -> Scenario:
        with self._reading():
            return super().scenario(changes)

    @property
    def size(self) -> int:
        """Of its files, in bytes."""
        of_laws = self.packed_laws.files.values() if self.packed_laws else ()
        return sum(len(piece) for pieces in (*self.files.values(), of_laws) for piece in pieces)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with reading_from(self.files), keeping(self.laws):
            yield


def pack(source: ScenarioSource) -> PackedScenario:
    """With the files and laws of every case of its campaign, as they are now. Raises InputError."""
    if isinstance(source, PackedScenario):
        return source
    files: Snapshot = {}
    laws: dict[str, OwnPart] = {}
    with reading_from(files, may_add=True), keeping(laws):
        source.mission()
        for changes in _cases_with_names(source.scenario()):
            source.mission(changes)
    folder, packed_laws = source.path.parent, None
    inputs = [(SCENARIO, _digest([source.text.encode()]))]
    inputs += [(_name(path, folder), _digest(pieces)) for path, pieces in files.items()]
    if laws:
        from ground.scenario.packed_laws import pack_laws

        packed_laws, home = pack_laws(laws, folder), folder.resolve()
        inputs += [(_name(path, home), _digest([x])) for path, x in packed_laws.files.items()]
        inputs += [(f"the {laws[n].kind} {n}", x) for n, x in packed_laws.fingerprints.items()]
    digest = _digest(each.encode() for _, each in inputs)
    return PackedScenario(source.text, source.path, digest, dict(inputs), files, packed_laws, laws)


def _cases_with_names(scenario: Scenario) -> Iterator[dict[str, Any]]:
    """A case for each combination of the varied words, any of which may name a file or a law."""
    vary, axes = varied_keys(scenario), []
    for key, values in vary.items():
        words = [x for x in values if isinstance(x, str) and not key.endswith("epoch")]
        axes.append(words + [x for x in values if x not in words][:1])
    for case in product(*axes) if vary else ():
        yield restated(dict(zip(vary, case, strict=True)))


def _name(path: Path, folder: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def _digest(pieces: Iterable[bytes]) -> str:
    whole = hashlib.sha256()
    for piece in pieces:
        whole.update(piece)
    return whole.hexdigest()[:16]
