"""What `sailgnc design` says of one feature."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gnc.records import Array
from gnc.table import FlightTable


class Designed(NamedTuple):
    table: FlightTable  # whole, with every section
    state: Array  # the first position and velocity
    normal: Array | None  # the first; None to face the Sun
    path: Any  # the design's, if its regime has one
    facts: Mapping[str, Any]  # so far, with the attitude budget and the earlier features'


class Advice(NamedTuple):
    facts: Mapping[str, Any] = {}  # in `--json`, under the feature's name
    lines: tuple[str, ...] = ()  # the same for the console, in whole sentences
    warnings: tuple[str, ...] = ()
    failures: tuple[str, ...] = ()  # each says why the flight would FAIL, and what would mend it
