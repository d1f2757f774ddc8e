"""Reflectivity panels, each of which is on or off."""

import math

import numpy as np

from gnc.jit import inlined
from gnc.records import Array, Struct, array
from hil.truth.algebra import ZERO, Triple, add, cross, minus, times, triple
from hil.truth.attitude.body import Body
from hil.truth.attitude.surroundings import Surroundings
from hil.truth.attitude.torques.torque import Torque
from hil.truth.parts import Ground
from hil.truth.sunlight import radiation_force

_MOST_PANELS = 64  # the bits of a command


class Panels(Struct):
    count: int
    area: float  # of each
    tint: Array = array(2)  # added to the film's reflectivity when off, and when on
    centres: Array = array((_MOST_PANELS, 3))
    normals: Array = array((_MOST_PANELS, 3))


def configure(parameters: Panels, mission: Ground) -> None:
    if (panels := mission.attitude.panels) is None:
        return
    parameters.count, parameters.tint = panels.panels, panels.tint
    parameters.area = panels.area * mission.true_area_factor
    for index in range(panels.panels):
        azimuth, cant = math.tau * index / panels.panels, (-1) ** index * panels.cant
        x, y, sin_cant = math.cos(azimuth), math.sin(azimuth), math.sin(cant)
        parameters.centres[index] = panels.radius * x, panels.radius * y, 0
        parameters.normals[index] = sin_cant * y, -sin_cant * x, math.cos(cant)


@inlined
def torque(panels: Panels, body: Body, seen: Surroundings, centre: Triple) -> Triple:
    """P A Σ (c − centre) × [f(ρ + tint) − f(ρ)]: what the panels add to the film's torque."""
    film, total = body.held.reflectivity, ZERO
    if not seen.pressure:
        return total
    for index in range(panels.count):
        tint = panels.tint[int(body.held.panels >> np.uint64(index) & np.uint64(1))]
        normal = triple(panels.normals[index])
        tinted = radiation_force(body.film, min(max(film + tint, 0.0), 1.0), seen.ray, normal)
        force = minus(tinted, radiation_force(body.film, film, seen.ray, normal))
        total = add(total, cross(minus(triple(panels.centres[index]), centre), force))
    return times(seen.pressure * panels.area, total)


TORQUE = Torque("panels", torque, Panels, configure)
