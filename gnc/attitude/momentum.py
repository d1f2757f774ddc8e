"""Momentum management: what torque to ask for, and of which actuators."""

from gnc.attitude.blades import drive_blades
from gnc.attitude.panels import drive_panels
from gnc.attitude.records import Loop, LoopSettings
from gnc.attitude.rotations import ZERO, times
from gnc.attitude.unloading import drive_rods, drive_translator, rod_gain, sunlit_share
from gnc.attitude.wheels import peak
from gnc.block import Common
from gnc.jit import inlined, kernel
from gnc.messages.step import MAX_PANELS
from gnc.physics.quaternions import into_body, load_quaternion
from gnc.physics.sail import sail_force
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, add, combine, cross, load, scale, store, subtract
from gnc.vehicle import Vehicle, film_coefficients, radiation_acceleration

_URGENCY = 2.0  # of sunlight's unloading on command; the translator's smoothing allows no more
_CANCELLED_FILL = 0.5  # the most that the working wheels hold against a failed one's momentum


@inlined
def _has_rods(settings: LoopSettings) -> bool:
    return settings.max_dipole[0] + settings.max_dipole[1] + settings.max_dipole[2] > 0.0


@inlined
def _uses_sunlight(settings: LoopSettings) -> bool:
    return settings.translator.travel + settings.panels.count + settings.blade_radius > 0.0


@inlined
def can_unload(settings: LoopSettings) -> bool:
    return _has_rods(settings) or _uses_sunlight(settings)


@kernel
def unload(loop: Loop, nominal: Vehicle, common: Common, momentum: Vector) -> Vector:
    """Command every actuator but the wheels. Returns the torque expected of them."""
    settings, memory, torque = loop.settings, loop.memory, ZERO
    excess = subtract(momentum, _kept(loop))
    if _has_rods(settings):
        gain = rod_gain(settings, common.executive)
        if loop.goal.unloads:
            gain = 0.5 * settings.bandwidth
        torque = drive_rods(settings, loop.sensors, excess, gain, loop.actuation)
    if _uses_sunlight(settings):
        torque = add(torque, unload_by_sunlight(loop, nominal, common, excess))
    store(memory.unloading.torque, torque)
    return torque


@inlined
def _kept(loop: Loop) -> Vector:
    """The momentum to leave. A failed wheel's is best cancelled, or each turn would pass it on."""
    cluster = loop.memory.cluster
    stranded = load(cluster.stranded)
    if not cluster.failed or loop.memory.detumbling:
        return stranded
    room = _CANCELLED_FILL * loop.settings.wheels.max_momentum
    return scale(1.0 - room / max(peak(cluster, stranded), room), stranded)


@kernel
def unload_by_sunlight(loop: Loop, nominal: Vehicle, common: Common, excess: Vector) -> Vector:
    """Cancel the disturbance and drain the excess. Panels take what the translator has left."""
    vehicle, executive, command = common.vehicle, common.executive, common.command
    settings, memory, step = loop.settings, loop.memory, vehicle.step
    if not _uses_sunlight(settings):
        return ZERO
    estimate, actuators = memory.estimate, vehicle.actuators
    position, sunlight = load(executive.position), load(executive.sunlight)
    to_sun = subtract(sun_position(vehicle.sun, executive.time), position)
    full_force = settings.mass * radiation_acceleration(nominal, to_sun)
    if not (executive.monitor.seen and full_force < 1e9):  # no state has said where the Sun is
        full_force, force = settings.mass * nominal.push, 0.0
    else:
        force = full_force * sunlit_share(settings.shadow_radius, position, sunlight)
    ray = into_body(load_quaternion(estimate.attitude), sunlight)
    precession = cross(load(memory.reference.rate), (0.0, 0.0, settings.spin_momentum))
    urgency = _URGENCY if loop.goal.unloads else 1.0
    drain = combine(1.0, precession, -urgency / settings.unloading_time, excess)
    demand, torque = subtract(drain, times(settings.inertia, load(estimate.disturbance))), ZERO
    b = film_coefficients(vehicle, command.reflectivity)
    if settings.translator.travel > 0.0:
        thrust = scale(force * command.lightness, sail_force(b, ray, (0.0, 0.0, 1.0)))
        facing = full_force * (b[0] + b[1] + b[2])
        torque = drive_translator(
            settings, memory.unloading, loop.sensors, demand, thrust, facing, step, loop.actuation
        )
    if settings.panels.count:
        lit, switches = -1, MAX_PANELS
        if actuators.panels:
            lit, switches = 2 * executive.drive.lit_pairs, 2 * actuators.pair_switches
        if memory.steps == 0:
            memory.unloading.panels = command.panels
        left = subtract(demand, torque)
        torque = add(
            torque, drive_panels(settings, memory.unloading, left, ray, force, lit, switches, step)
        )
        command.panels = memory.unloading.panels
    if settings.blade_radius > 0.0:
        # Not the disturbance: its estimate would feed the blades' own swing back to them.
        force *= actuators.lightness[1]
        pitched = drive_blades(
            settings, actuators, memory.unloading, drain, b, ray, force, memory.steps, step, command
        )
        torque = add(torque, pitched)
    return torque
