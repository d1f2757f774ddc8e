"""Round one body: changing an orbit, and reaching or keeping a target."""

from collections.abc import Mapping
from typing import Any

HEADINGS = _CHANGE, _TARGET = "Changing an orbit", "Reaching or keeping a target orbit"


def heading_of(keys: Mapping[str, Any]) -> str | None:
    if "orbit" not in keys:
        return None
    guidance = keys.get("guidance", {})
    is_kept = "target" in guidance or ("hold" in guidance and "change" not in guidance)
    return _TARGET if is_kept else _CHANGE
