"""Solar radiation pressure on a flat film, with the eclipse and the film's wear."""

from gnc.jit import inlined
from gnc.records import Array
from hil.truth.algebra import Triple, length, minus, times, unit
from hil.truth.forces.force import Force, Instant, Kind, Model, Scene, solar_pressure
from hil.truth.parts import NoParameters
from hil.truth.sunlight import radiation_force, reflectivity_at, visible_share


def configure(_: NoParameters, scene: Scene) -> bool:
    return True


@inlined
def force_per_area(_: NoParameters, model: Model, track: Array, instant: Instant) -> Triple:
    """ν P f in N/m².

    ν is the share of the Sun that shows, P the `solar_pressure`, and f the `radiation_force`.
    """
    from_sun = minus(instant.position, instant.sun)
    share = visible_share(model.shadow, model.radius, instant.position, instant.sun)
    reflectivity = reflectivity_at(model.film, instant.time) + model.tint
    force = radiation_force(model.film, reflectivity, unit(from_sun), instant.normal)
    return times(share * solar_pressure(model, length(from_sun)), force)


FORCE = Force("radiation", Kind.ON_SAIL, NoParameters, configure, force_per_area)
