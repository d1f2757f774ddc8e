"""The interface of a force in the truth model."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from hil.truth.algebra import Floats, Struct, Triple

Mission: TypeAlias = Any  # the ground's OrbitMission, which the truth may read but not import
NO_FORCE = (0.0, 0.0, 0.0)


class Instant(NamedTuple):
    """SI units, in the axes of EME2000, from the central body."""

    time: float  # since the epoch
    sun: Triple
    normal: Triple  # of the sail
    position: Triple
    velocity: Triple


class Force(NamedTuple):
    """Its parameters are the model's field `name`.

    `configure(parameters, mission, day)` fills them, where `day` is the epoch in days since J2000.
    It returns whether the force takes this mission's orbit off a Keplerian one.

    `kernel(model, instant)` gives an acceleration in m/s², or for a force `on_sail` the force on
    each m² in N. Mean elements are averaged over a coast under all the others.
    """

    name: str
    parameters: np.dtype
    configure: Callable[[Struct, Mission, float], bool]
    kernel: Callable[[Struct, Instant], Triple]
    on_sail: bool = False


class SmoothForce(NamedTuple):
    """A small acceleration that depends on time and place alone, and is costly to find.

    It is sampled a few times along each arc of the path. `configure` is as for a `Force`, and
    `track` is the table of `hil.truth.track`.

    `kernel(model, track, time, position)` gives the acceleration in m/s².
    `pace(model, track, time, position, velocity)` gives one over the longest arc, in seconds, along
    which a cubic can follow it.
    """

    name: str
    parameters: np.dtype
    configure: Callable[[Struct, Mission, float], bool]
    kernel: Callable[[Struct, Floats, float, Triple], Triple]
    pace: Callable[[Struct, Floats, float, Triple, Triple], float]
