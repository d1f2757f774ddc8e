"""Keep the battery above the least charge that will see it through the next eclipse.

That level L is a sawtooth: it climbs steadily in sunlight, by what the load takes in eclipse. The
arrays are asked for load + dL/dt + (L − E)/τ, which lets the energy E sink to L and no further.
Far above L that asks for nothing, and guidance steers as it likes.
"""

import math
from typing import Any

from gnc.avionics import Avionics
from gnc.block import Common, shared_parts
from gnc.events import Event, Mode
from gnc.jit import kernel
from gnc.physics.kepler import osculating_ellipse
from gnc.physics.quaternions import body_z, into_body, load_quaternion
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, angle_between, dot, load, scale, store, subtract
from gnc.power.eclipse import Cycle, Workspace, eclipse_cycle
from gnc.records import Array, Records, Struct, array, scalar
from gnc.stage import Call, Stage
from gnc.vehicle import Vehicle, radiation_acceleration

MAX_ASPECTS = 12
FULLEST = 0.99  # of the capacity, that the level may ask for

_SAFE_SURPLUS = 1.25  # of the power that balances an orbit
_RELUCTANCE = 0.1  # a radian of slew to another aspect counts as this much of the normal given up


class Aspect(Struct):
    """Arrays that can be lit together. They give at least `watts` × cos(axis, Sun) at 1 au."""

    axis: Array = array(3)
    watts: float
    reachable: float = scalar("The most that the constraints on the Sun allow", "W")


class PowerSettings(Struct):
    load: float = scalar(unit="W")
    capacity: float = scalar(unit="J")
    floor: float = scalar("The least energy, with margins", "J")
    command_time: float = scalar("The longest for which a stored command has the attitude", "s")
    response_time: float = scalar("τ, in which the sail can turn to the Sun", "s")
    mu: float
    shadow_radius: float = scalar("0 for no eclipses", "m")
    shadow_flare: float
    aspect_count: int
    aspects: Records[Aspect] = array(MAX_ASPECTS)


class _Memory(Struct):
    energy: float  # as last read
    overrules: int  # 1 while a stored command must wait for the battery


class _Power(Struct):
    settings: PowerSettings
    memory: _Memory
    work: Workspace


SETTINGS = PowerSettings


def stage(settings: PowerSettings, core: Any) -> Stage:
    """Raises ValueError if the settings cannot be flown."""
    sizes = settings.capacity, settings.response_time, settings.mu
    if not (min(sizes) > 0 and 1 <= settings.aspect_count <= MAX_ASPECTS):
        raise ValueError("the table's power section needs a battery and an array")
    whole = _Power.zeros(1)
    whole["settings"] = settings
    call = Call(_keep_charge, (whole, *shared_parts(core.block), core.avionics.whole))
    calls: Any = {"after": call, "silence": call}
    return Stage("power", whole, [whole["settings"]], [whole["memory"]], calls)


@kernel
def _keep_charge(
    wholes: Records[_Power],
    nominals: Records[Vehicle],
    commons: Records[Common],
    avionics: Records[Avionics],
) -> None:
    whole, common, shared = wholes[0], commons[0], avionics[0]
    settings, memory, executive = whole.settings, whole.memory, common.executive
    if 0.0 <= shared.readings.charge <= 1.0:
        memory.energy = shared.readings.charge * settings.capacity
    wanted = _power_wanted(settings, memory, _cycle(whole, common), common)
    shared.status.power_wanted = wanted
    if wanted > 0.0 and executive.monitor.seen:
        nominal, position = nominals[0], load(executive.position)
        to_sun = subtract(sun_position(nominal.sun, executive.time), position)
        flux = radiation_acceleration(nominal, to_sun) / nominal.push
        _ask(settings, common, shared, wanted / flux)


@kernel
def _cycle(whole: _Power, common: Common) -> Cycle:
    """From the last possible state, so that it goes on through a fault."""
    settings, executive, monitor = whole.settings, common.executive, common.executive.monitor
    if not (monitor.seen and settings.shadow_radius):
        return Cycle(0.0, math.inf, 0.0)
    mu, position = settings.mu, load(monitor.position)
    orbit = osculating_ellipse(mu, position, load(monitor.velocity))
    radius, flare, ray = settings.shadow_radius, settings.shadow_flare, load(executive.sunlight)
    dark, sunlit, since = eclipse_cycle(mu, radius, flare, orbit, position, ray, whole.work)
    since += executive.time - monitor.time
    return Cycle(dark, sunlit, since % (dark + sunlit) if dark else 0.0)


@kernel
def _power_wanted(settings: PowerSettings, memory: _Memory, cycle: Cycle, common: Common) -> float:
    """In W, of the arrays in sunlight. In eclipse it is what they should be ready to give."""
    drain = settings.load * cycle.dark
    balance = settings.load + drain / cycle.sunlit
    rise = drain * cycle.since_dawn / cycle.sunlit
    if cycle.since_dawn > cycle.sunlit:
        rise = settings.load * (cycle.dark + cycle.sunlit - cycle.since_dawn)
    highest = FULLEST * settings.capacity - drain
    least = min(settings.floor, highest) + rise
    level = min(settings.floor + balance * settings.command_time, highest) + rise

    is_commanded = common.command.events & Event.COMMANDED.value != 0
    memory.overrules = is_commanded and memory.energy < (level if memory.overrules else least)
    wanted = balance + (level - memory.energy) / settings.response_time
    if common.command.mode == Mode.SAFE:
        return max(wanted, _SAFE_SURPLUS * balance)
    return 0.0 if is_commanded and not memory.overrules else max(wanted, 0.0)


@kernel
def _ask(settings: PowerSettings, common: Common, shared: Avionics, watts: float) -> None:
    """For the aspect that gives these watts at 1 au with the least of the normal given up."""
    attitude = load_quaternion(common.executive.attitude)
    sun, normal = scale(-1.0, load(common.executive.sunlight)), load(common.command.wanted_normal)
    if dot(normal, body_z(attitude)) < 0.0:
        normal = scale(-1.0, normal)
    polar, seen = angle_between(normal, sun), into_body(attitude, sun)
    least, given_up, request = math.inf, 0.0, shared.request
    for index in range(settings.aspect_count):
        aspect = settings.aspects[index]
        axis, within = load(aspect.axis), math.acos(min(watts / aspect.watts, 1.0))
        lost = _normal_given_up(polar, axis, within)
        cost = lost + _RELUCTANCE * max(angle_between(seen, axis) - within, 0.0)
        cost += math.tau * max(1.0 - aspect.reachable / watts, 0.0)
        if cost < least:
            least, given_up, request.within, request.is_made = cost, lost, within, 1
            store(request.axis, axis)
            store(request.toward, sun)
    if given_up > 0.0 and common.command.mode == Mode.GUIDANCE:
        common.command.events |= Event.CHARGING.value


@kernel
def _normal_given_up(polar: float, axis: Vector, within: float) -> float:
    """Roll is free, so only the Sun's angle from +Z, `polar`, has to suit the axis's."""
    return max(abs(polar - angle_between((0.0, 0.0, 1.0), axis)) - within, 0.0)
