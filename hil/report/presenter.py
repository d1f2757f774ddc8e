"""The interface by which a regime gives a report its charts and the stage of its playback."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from gnc.records import Array, Records
from ground.mission.common import Mission
from ground.output.charts import Chart
from hil.flight.result import Flight
from hil.recording import Step
from hil.regime_parts import regime_part

M = TypeVar("M", bound=Mission)

_COLOURS = {"Earth": "#5d9fe8", "Mars": "#dd8452", "Venus": "#e6cf96", "Sun": "#ffd257"}
ROCK, PLANNED, TARGET = "#b9bec7", "#f0a04b", "#5fd0a0"
_LEAST_REACH = 1.0  # km; a sail that never leaves its point would give the view no size
_PATH_FRAMES, _FEWEST_FRAMES, _PLAY_SECONDS = 1200, 150, 20


class Body(NamedTuple):
    name: str
    track: Array  # a row for each frame, or one for them all
    radius: float = 0.0
    casts_shadow: bool = False

    @property
    def colour(self) -> str:
        return _COLOURS.get(self.name.removeprefix("the "), ROCK)


class Path(NamedTuple):
    name: str
    points: Array
    colour: str
    is_dotted: bool = False


@dataclass(frozen=True)
class Stage:
    """Lengths are in km, and vectors in the stage's own axes."""

    frame: str  # those axes, in words
    axes: Array  # rows, in the recording's axes; or a matrix of those for each frame
    positions: Array
    accelerations: dict[str, Array]  # by name, in m/s² and the recording's axes
    readings: dict[tuple[str, str], Array]  # by name and unit
    bodies: list[Body]
    paths: list[Path] = field(default_factory=list)
    centre: Array = field(default_factory=lambda: np.zeros(3))

    def seen(self, vectors: Array) -> Array:
        """A row for each frame, from the recording's axes to the stage's."""
        return (self.axes @ vectors[..., None])[..., 0]

    @property
    def reach(self) -> float:
        """From the centre to the furthest thing that must be in view."""
        points = np.vstack([self.positions, *(path.points for path in self.paths)])
        distances = np.linalg.norm(points - self.centre, axis=1)
        return float(np.max(distances, where=np.isfinite(distances), initial=_LEAST_REACH))


class Reel(NamedTuple):
    """Which steps a playback shows, and how it runs through them."""

    stretches: list[Array]  # the steps of each, which are shown with no break
    trail: int  # frames of the path that are drawn behind the sail
    ahead: int  # and before it
    frames_per_second: float

    def thinned(self, share: float) -> "Reel":
        """With about that share of its stretches, or of the frames of its only one."""
        first, count = self.stretches[0], len(self.stretches)
        if count > 1:
            kept = even_steps(count, max(round(share * count), 2))
            return self._replace(stretches=[self.stretches[each] for each in kept])
        frames = first[even_steps(len(first), max(round(share * len(first)), _FEWEST_FRAMES))]
        ratio = len(frames) / len(first)
        lengths = round(ratio * self.trail), round(ratio * self.ahead)
        return Reel([frames], *lengths, ratio * self.frames_per_second)


class Presenter(ABC, Generic[M]):
    """What a regime adds to the report of a flight."""

    def __init__(self, flight: Flight, mission: M) -> None:
        self.flight, self.mission = flight, mission

    @abstractmethod
    def charts(self) -> list[Chart]:
        """They come before those that every flight has."""

    @abstractmethod
    def stage(self, steps: Records[Step]) -> Stage:
        """For the playback, whose frames are these recorded steps."""

    def reel(self) -> Reel:
        frames = even_steps(self.flight.statistics.steps, _PATH_FRAMES)
        return Reel([frames], len(frames), len(frames), len(frames) / _PLAY_SECONDS)


def presenter_of(flight: Flight) -> Presenter[Mission]:
    return regime_part(flight.mission, "report").PRESENTER(flight, flight.mission)


def even_steps(steps: int, most: int) -> Array:
    return np.unique(np.linspace(0, steps - 1, min(steps, most)).round().astype(int))
