"""The stage that flies a table's "power" section."""

from typing import Any

from gnc.records import Struct
from gnc.stage import Stage


class Settings(Struct):
    unused: int


SETTINGS = Settings


def stage(settings: Settings, core: Any) -> Stage:
    """`core` is a `FlightCore`, with its `block`, `attitude`, `avionics` and earlier `stages`."""
    whole = Settings.zeros(1)
    whole[0] = settings
    return Stage("power", whole, [whole], [], {})
