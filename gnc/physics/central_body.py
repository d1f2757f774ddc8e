"""The part of a flight table that describes the body being orbited."""

from gnc.jit import kernel
from gnc.physics.elements import Frames
from gnc.physics.sun import SunSeries, sun_axes, sun_position
from gnc.physics.vectors import Vector, load, load_axes
from gnc.records import Array, Struct, array


class CentralBody(Struct):
    mu: float
    radius: float
    j2: float
    pole: Array = array(3)
    shadow: int  # a model in physics.shadow
    axes: Array = array((3, 3))  # these three as in physics.elements.Frames
    node_share: float
    sense: float


@kernel
def frames_for(body: CentralBody, series: SunSeries, sun: Vector) -> Frames:
    sunward = sun_axes(sun, load(series.axes[2]))
    return Frames(load_axes(body.axes), sunward, body.node_share, body.sense)


@kernel
def frames_at(body: CentralBody, series: SunSeries, time: float) -> Frames:
    return frames_for(body, series, sun_position(series, time))
