"""The parts of a mission that the user wrote, which a scenario names as "module:name"."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from gnc.own.part import OwnPart

# The key that names each kind of part.
FLIGHT_KEYS = {
    "law": "guidance.law",
    "controller": "attitude.controller",
    "estimator": "navigation.estimator",
}
TRUTH_KINDS = "force", "torque", "sensor"


class OwnChoice(NamedTuple):
    """One of a mission's `own`, or a phase's `guidance.options["own"]`."""

    name: str  # module:name
    folder: Path  # the scenario's, where the module is looked for first
    compiled: "OwnPart"
    settings: dict[str, Any]  # every one

    @property
    def kind(self) -> str:
        return self.compiled.kind

    def __reduce__(self) -> tuple[Any, ...]:
        """So that a mission can go to another process, which loads the part for itself."""
        return _load_again, (self.name, self.kind, self.folder, self.settings)


class Retuning(NamedTuple):
    """An upload that changes the settings of the user's parts on the board."""

    step: int
    settings: Mapping[str, Mapping[str, Any]]  # by the kind of part: those that change
    keeps_memory: bool  # whether the law and its goal go on, and so its memory


def _load_again(name: str, kind: str, folder: Path, settings: dict[str, Any]) -> OwnChoice:
    from gnc.own.part import load_part

    return OwnChoice(name, folder, load_part(name, kind, [folder]), settings)
