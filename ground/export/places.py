"""`records.h`: the core's records as C structures, and where each law keeps those of its goal."""

from collections.abc import Iterator, Sequence

import numpy as np

from gnc.block import Executive
from gnc.core import FlightCore
from gnc.guidance.floor import ALTITUDE_SHARE
from gnc.guidance.handover import HELD_SWING
from gnc.guidance.orbit_memory import LocalMemory
from gnc.guidance.orbit_settings import Safeguards
from gnc.guidance.transfer.penalties import MOST_ELEMENTS
from gnc.guidance.transfer.records import Transfer
from gnc.monitor import UNEXPLAINED
from gnc.navigation import records as navigation
from gnc.physics import element_names
from gnc.physics.earth_rotation import SPIN, EarthFrame
from gnc.timing import Timing
from gnc.vehicle import Vehicle
from ground.design.orbit.floor import DEFAULT_ALTITUDE
from ground.design.orbit.plane import AT_A_POLE
from ground.design.orbit.tolerance import RULES
from ground.design.transfer.limits import PERIAPSIS_SWING
from ground.export.goal_basis import GoalBasis, has_goal
from ground.export.header import C_TYPES, filled
from ground.export.notes import Epoch, Orientation

_RECORDS = (
    *(r.dtype for r in (Vehicle, Timing, Executive, navigation.Navigation, Safeguards, Transfer)),
    *(r.dtype for r in (Epoch, Orientation, EarthFrame, GoalBasis)),
    LocalMemory.dtype["local"],
    LocalMemory.dtype["drift"],
)
_FIGURES = {
    "UNEXPLAINED": UNEXPLAINED,
    "EARTH_SPIN": SPIN,
    "HELD_SWING": HELD_SWING,
    "AT_A_POLE": AT_A_POLE,
    "TRANSFER_SWING": PERIAPSIS_SWING,
    "FLOOR_DEFAULT_ALTITUDE": DEFAULT_ALTITUDE,
    "FLOOR_ALTITUDE_SHARE": ALTITUDE_SHARE,
    **{f"TOLERANCE_{name.upper()}": value for name, value in RULES._asdict().items()},
}
_GOAL_PARTS = {
    "settings": ("objective", "safeguards", "floor", "seed", "transfer"),
    "memory": ("local", "drift", "goal", "costate", "plan"),
}


def records_header(cores: Sequence[FlightCore]) -> str:
    """`cores` are in the order of the library's laws."""
    numbers = {
        name: value
        for module in (element_names, navigation)
        for name, value in vars(module).items()
        if name.isupper() and isinstance(value, int)
    }
    structures = dict.fromkeys(text for layout in _RECORDS for text in _structures(layout))
    return filled(
        "records.h.in",
        numbers=", ".join(f"{name} = {value}" for name, value in numbers.items()),
        most_elements=MOST_ELEMENTS,
        figures="\n".join(f"#define {name} {value!r}" for name, value in _FIGURES.items()),
        structures="\n\n".join(structures),
        has_goal=int(any(has_goal(core.law.name, core.law.settings) for core in cores)),
        goal_parts=", ".join(name for names in _GOAL_PARTS.values() for name in names),
        goal_places="\n".join(f"    {{{', '.join(map(str, _places(core)))}}}," for core in cores),
    )


def _structures(layout: np.dtype) -> Iterator[str]:
    """Those of its fields, and then its own."""
    name, members = layout.type.__name__, []
    for member in layout.names or ():
        part, shape = layout[member].base, "".join(f"[{n}]" for n in layout[member].shape)
        if part.names:
            yield from _structures(part)
        kind = f"struct {part.type.__name__}" if part.names else C_TYPES[part.str[1:]]
        members.append(f"    {kind} {member}{shape};")
    size = f'static_assert(sizeof(struct {name}) == {layout.itemsize}, "as the kernels have it");'
    yield "\n".join([f"struct __attribute__((may_alias)) {name} {{", *members, "};", size])


def _places(core: FlightCore) -> Iterator[int]:
    for section, names in _GOAL_PARTS.items():
        layout, start = (core.block.dtype.fields or {})[section][:2]
        fields = layout.fields if has_goal(core.law.name, core.law.settings) else {}
        yield from (start + fields[name][1] if name in fields else 0 for name in names)
