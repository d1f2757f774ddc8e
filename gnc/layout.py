"""How a record is described in the codes that checkpoints and activated tables carry.

The codes are made from the fields' names, types and places. So that a field can be renamed without
making those files unreadable, it is described as it was released.
"""

from typing import Any

import numpy as np

# By the names of the record's class and of the field.
_RELEASED_NAMES = {
    ("Core", "nominal"): "vehicle",
    ("DragNodes", "unused"): "is_quick",
    ("Navigation", "candidate"): "rival",
    ("Navigation", "innovation_variance"): "spread",
    ("Riccati", "influence"): "spread",
    ("Safeguards", "version"): "enabled",
    ("Schedule", "starts_left"): "rivals",
    ("SlowTerms", "gravity"): "pull",
    ("Solver", "dead_end_distance"): "dead_end_miss",
    ("Solver", "last_distance"): "last_miss",
    ("Solver", "predicted_reduction"): "promise",
    ("TrackingSettings", "compliance"): "give",
    ("Workspace", "unused"): "keeps_floor",
}
# Scratch that was one array of doubles: its name then, and the shape of each of its rows.
_RELEASED_ARRAYS = {
    ("Navigation", "update"): ("work", (8,)),
    ("Riccati", "products"): ("scratch", (9, 9)),
    ("Solver", "differences"): ("vectors", (9,)),
}


def stored_size(layout: np.dtype) -> int:
    """Of a block, in an activated table. A core makes its working `vehicle` for itself."""
    working = layout["vehicle"].itemsize if "vehicle" in (layout.names or ()) else 0
    return layout.itemsize - working


def description(layout: np.dtype) -> list[tuple[Any, ...]]:
    """numpy's `descr` of what is stored, with the released names."""
    fields: list[tuple[Any, ...]] = []
    for name, kind, *shape in layout.descr:
        place, part = (layout.type.__name__, name), layout[name].base
        if place == ("Core", "vehicle"):
            continue
        if place in _RELEASED_ARRAYS:
            released, row = _RELEASED_ARRAYS[place]
            rows = np.zeros(part.itemsize // 8).reshape(-1, *row)
            fields.append((released, "<f8", rows.shape))
        else:
            inner = description(part) if part.names else kind
            fields.append((_RELEASED_NAMES.get(place, name), inner, *shape))
    return fields
