"""A mission's state and command: the base records, followed by the blocks that it needs."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from gnc.messages.attitude import Actuation, Sensors
from gnc.messages.step import BODY, MISSION, Command, State
from gnc.records import Field, Struct

_Base = TypeVar("_Base", bound=Struct)


class Block(NamedTuple):
    name: str  # of the attribute by which a mission or a flight table asks for it
    text: str
    state: type[Struct]
    command: type[Struct]


ATTITUDE = Block("attitude", "the sensors and the torques", Sensors, Actuation)
BLOCKS = (ATTITUDE,)  # in the order of the wire. A new one goes last, so that no version changes.

_FRAMES = {"": "the mission's frame", "eme2000": "EME2000", "rotating": "the rotating frame"}


@dataclass(frozen=True)
class Layout:
    """No packet carries the frame or the centre, so they are empty where no mission is known."""

    blocks: tuple[Block, ...] = ()
    frame: str = ""
    centre: str = ""

    @classmethod
    def needed_by(cls, owner: object, frame: str = "", centre: str = "") -> "Layout":
        """`owner` is a mission or a flight table."""
        blocks = (block for block in BLOCKS if getattr(owner, block.name) is not None)
        return cls(tuple(blocks), frame, centre)

    @cached_property
    def version(self) -> int:
        """Of the protocol: 1, plus a bit for each block."""
        return 1 + sum(1 << BLOCKS.index(block) for block in self.blocks)

    @property
    def state_type(self) -> type[State]:
        return _joined(State, *(block.state for block in self.blocks))

    @property
    def command_type(self) -> type[Command]:
        return _joined(Command, *(block.command for block in self.blocks))

    @cached_property
    def state(self) -> np.dtype:
        return self.state_type.dtype

    @cached_property
    def command(self) -> np.dtype:
        return self.command_type.dtype

    @property
    def greeting(self) -> tuple[int, int, int]:
        """What HELLO and READY say of it."""
        return self.version, self.state.itemsize, self.command.itemsize

    @property
    def coordinates(self) -> dict[str, str]:
        """The frame and the centre by name, if they are known."""
        return {"frame": self.frame, "centre": self.centre} if self.frame else {}

    def describe(self, field: Field) -> str:
        """Its text, with its frame and centre named."""
        frame = {"": "", BODY: "body axes", MISSION: _FRAMES[self.frame]}[field.frame]
        text = field.text.format(frame=frame, centre=self.centre or "the centre")
        return f"{text}, in {frame}" if frame and "{frame}" not in field.text else text


@cache
def _joined(base: type[_Base], *blocks: type[Struct]) -> type[_Base]:
    if not blocks:
        return base
    name = "And".join(part.__name__ for part in (base, *blocks))
    # As a name of this module, so that its records can be pickled.
    globals()[name] = type(name, (base, *blocks), {"__module__": __name__})
    return globals()[name]


def _of_version(version: int) -> Layout:
    layout = Layout(tuple(block for i, block in enumerate(BLOCKS) if version - 1 >> i & 1))
    _ = layout.state, layout.command  # made now, for a process that only unpickles them
    return layout


LAYOUTS = {version: _of_version(version) for version in range(1, 2 ** len(BLOCKS) + 1)}
BASE = LAYOUTS[1]
