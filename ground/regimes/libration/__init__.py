"""Between the Sun and a planet: following a reference in the restricted three-body problem."""

from collections.abc import Mapping
from typing import Any

HEADINGS = _STATION, _VIEW = (
    "Parking and halos near L1 and L2",
    "Pole-sitters, their transfers, and occultations",
)


def heading_of(keys: Mapping[str, Any]) -> str | None:
    if "reference" not in keys:
        return None
    return _STATION if keys["reference"]["kind"] in ("equilibrium", "halo") else _VIEW
