"""What a chart shows, apart from how: `interactive` puts it in a page, and `pictures` in a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from gnc.records import Array
from ground.astro.timescales import DAY
from ground.output.colours import BLUE, RED

_YEAR = 365.25 * DAY


class Curve(NamedTuple):
    """A value that is not finite leaves a gap."""

    x: Array
    y: Array
    name: str = ""  # one that has none is left out of the legend
    colour: str = BLUE
    style: Literal["line", "dashes", "dots", "steps"] = "line"
    # If points were left out, the most by which one can differ from the line after each point.
    # On a log scale that is in decades.
    slack: Array | None = None

    def named(self, name: str, colour: str = BLUE) -> "Curve":
        return self._replace(name=name, colour=colour)


class Level(NamedTuple):
    """A dotted line across a panel."""

    value: float
    name: str = "limit"
    colour: str = RED


@dataclass(frozen=True)
class Panel:
    label: str  # the quantity, with its unit
    curves: Sequence[Curve]
    levels: Sequence[Level] = ()
    scale: Literal["linear", "log", "date"] = "linear"  # dates are in POSIX seconds
    view: tuple[float, float] | None = None  # the values shown at first; by default all


@dataclass(frozen=True)
class Chart:
    """Panels on one x axis. That is the time in seconds, unless `log_x` labels another."""

    title: str
    panels: Sequence[Panel]
    log_x: str = ""


class Mark(NamedTuple):
    """The times at which something happened."""

    name: str
    spans: Array  # rows: the first and last second of each stretch
    colour: str
    note: str = ""
    is_failure: bool = False  # which is shaded on every chart


def time_unit(duration: float) -> tuple[float, str]:
    """The seconds in a unit that suits this duration, and its name."""
    if duration > 1000 * DAY:
        return _YEAR, "years"
    return (DAY, "days") if duration > 1.5 * DAY else (3600.0, "h")
