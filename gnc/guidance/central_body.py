"""The part of a flight table that describes the body being orbited."""

import numpy as np

from gnc.jit import kernel
from gnc.physics.elements import Frames
from gnc.physics.sun import sun_axes
from gnc.physics.vectors import Vector, load, load_axes
from gnc.records import Record

CENTRAL_BODY = np.dtype(
    [
        ("mu", "<f8"),
        ("radius", "<f8"),
        ("j2", "<f8"),
        ("pole", "<f8", 3),
        ("shadow", "<i8"),  # a model in physics.shadow
        ("axes", "<f8", (3, 3)),  # these three as in physics.elements.Frames
        ("node_share", "<f8"),
        ("sense", "<f8"),
    ]
)


@kernel
def frames_for(body: Record, series: Record, sun: Vector) -> Frames:
    sunward = sun_axes(sun, load(series.axes[2]))
    return Frames(load_axes(body.axes), sunward, body.node_share, body.sense)
