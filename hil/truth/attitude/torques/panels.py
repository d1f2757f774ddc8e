"""Reflectivity panels, each of which is on or off."""

import math

import numpy as np

from gnc.jit import inlined
from hil.truth.algebra import Struct, Triple, outer, plus, times, triple
from hil.truth.attitude.surroundings import ZERO, Surroundings
from hil.truth.attitude.torques.torque import Torque
from hil.truth.forces.force import Mission
from hil.truth.sunlight import radiation_force

_MOST_PANELS = 64  # the bits of a command

PANELS = np.dtype(
    [
        ("count", "i8"),
        ("area", "f8"),  # of each
        ("tint", "f8", 2),  # added to the film's reflectivity when off, and when on
        ("centres", "f8", (_MOST_PANELS, 3)),
        ("normals", "f8", (_MOST_PANELS, 3)),
    ]
)


def configure(parameters: Struct, mission: Mission) -> None:
    if (panels := mission.attitude.panels) is None:
        return
    parameters["count"], parameters["tint"] = panels.panels, panels.tint
    parameters["area"] = panels.area * mission.truth.lightness_factor
    for index in range(panels.panels):
        azimuth, cant = math.tau * index / panels.panels, (-1) ** index * panels.cant
        x, y, sin_cant = math.cos(azimuth), math.sin(azimuth), math.sin(cant)
        parameters["centres"][index] = panels.radius * x, panels.radius * y, 0
        parameters["normals"][index] = sin_cant * y, -sin_cant * x, math.cos(cant)


@inlined
def torque(body: Struct, seen: Surroundings, centre: Triple) -> Triple:
    """P A Σ (c − centre) × [f(ρ + tint) − f(ρ)]: what the panels add to the film's torque."""
    panels, film, total = body.panels, body.held.reflectivity, ZERO
    if not seen.pressure:
        return total
    for index in range(panels.count):
        tint = panels.tint[int(body.held.panels >> np.uint64(index) & np.uint64(1))]
        normal = triple(panels.normals[index])
        tinted = radiation_force(body.film, min(max(film + tint, 0.0), 1.0), seen.ray, normal)
        force = plus(tinted, -1.0, radiation_force(body.film, film, seen.ray, normal))
        total = plus(total, 1.0, outer(plus(triple(panels.centres[index]), -1.0, centre), force))
    return times(seen.pressure * panels.area, total)


TORQUE = Torque("panels", torque, PANELS, configure)
