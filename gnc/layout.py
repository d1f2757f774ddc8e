"""How a record is described in the codes that checkpoints and activated tables carry.

The codes are made from the fields' names, types and places. So that a field can be renamed without
making those files unreadable, it is described as it was released.
"""

from typing import Any

import numpy as np

# By the names of the enclosing field and of the field itself.
_RELEASED_NAMES = {
    ("", "nominal"): "vehicle",
    ("held", "gravity"): "pull",
    ("navigation", "candidate"): "rival",
    ("navigation", "innovation_variance"): "spread",
    ("nodes", "unused"): "is_quick",
    ("riccati", "influence"): "spread",
    ("safeguards", "version"): "enabled",
    ("schedule", "starts_left"): "rivals",
    ("settings", "compliance"): "give",
    ("solver", "dead_end_distance"): "dead_end_miss",
    ("solver", "last_distance"): "last_miss",
    ("solver", "predicted_reduction"): "promise",
    ("work", "unused"): "keeps_floor",
}
# Scratch that was one array of doubles: its name then, and the shape of each of its rows.
_RELEASED_ARRAYS = {
    ("navigation", "update"): ("work", (8,)),
    ("riccati", "products"): ("scratch", (9, 9)),
    ("solver", "differences"): ("vectors", (9,)),
}


def stored_size(layout: np.dtype) -> int:
    """Of a block, in an activated table. A core makes its working `vehicle` for itself."""
    return layout.itemsize - (
        layout["vehicle"].itemsize if "vehicle" in (layout.names or ()) else 0
    )


def description(layout: np.dtype, enclosing: str = "") -> list[tuple[Any, ...]]:
    """numpy's `descr` of what is stored, with the released names."""
    fields: list[tuple[Any, ...]] = []
    for name, kind, *shape in layout.descr:
        place, part = (enclosing, name), layout[name].base
        if place == ("", "vehicle"):
            continue
        if place in _RELEASED_ARRAYS:
            released, row = _RELEASED_ARRAYS[place]
            rows = np.zeros(part.itemsize // 8).reshape(-1, *row)
            fields.append((released, "<f8", rows.shape))
        else:
            inner = description(part, name) if part.names else kind
            fields.append((_RELEASED_NAMES.get(place, name), inner, *shape))
    return fields
