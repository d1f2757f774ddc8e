"""Round the Sun: a least-time course to another orbit, or to a rendezvous."""

from collections.abc import Mapping
from typing import Any

HEADINGS = ("Cruising round the Sun",)


def heading_of(keys: Mapping[str, Any]) -> str | None:
    return HEADINGS[0] if "cruise" in keys else None
