"""The ground's model of the sail in flight: its orbit, the torques on it, and Euler's equations."""

import math

import numpy as np

from gnc.attitude.records import Loop, LoopSettings, Panels
from gnc.attitude.rotations import ZERO, clamped, row, set_row, times, turned, widened
from gnc.attitude.unloading import sunlit_share
from gnc.attitude.wheels import momentum_limit
from gnc.jit import kernel
from gnc.messages.attitude import MAX_WHEELS
from gnc.messages.step import Command, State
from gnc.physics.aerodynamics import airspeed, plate_coefficients
from gnc.physics.mean_orbit import j2_acceleration
from gnc.physics.quaternions import body_z, into_body, load_quaternion, store_quaternion
from gnc.physics.sail import sail_force
from gnc.physics.sun import sun_position
from gnc.physics.vectors import (
    Vector,
    add,
    combine,
    cross,
    dot,
    load,
    norm,
    scale,
    store,
    subtract,
    unit,
)
from gnc.records import Array, Records, Struct, array, scalar
from gnc.vehicle import Vehicle, radiation_acceleration
from ground.design.tracking.margin import advance_sail
from ground.mission.common import Mission

SOURCES = ("gravity_gradient", "sunlight", "drag", "residual_dipole")
_AZIMUTHS = 8  # over which a rotor's torque is averaged


class Primaries(Struct):
    """What `advance_sail` reads of a three-body law's settings. `mu` is zero round one body."""

    mu: float
    length_unit: float
    time_unit: float
    lightness: float


class World(Struct):
    mu: float
    centre: Array = array(3, "Of the body or the planet")
    oblateness: float = scalar("μ J2 R²")
    pole: Array = array(3)
    shadow_radius: float
    spin: Array = array(3, "The atmosphere's")
    plate: Array = array(3)
    has_faces: int  # else the vehicle's film is on both
    films: Array = array((2, 3), "The b with the front lit, and with the back")
    area: float
    area_to_mass: float
    residual_dipole: Array = array(3)
    primaries: Primaries


class Loads(Struct):
    """What acts on the sail at one moment, in the body's axes."""

    torques: Array = array((len(SOURCES), 3))
    force: Array = array(3)
    field: Array = array(3)
    sunlight: Array = array(3)
    pressure: float


class Body(Struct):
    rate: Array = array(3)
    wheel_momenta: Array = array(MAX_WHEELS)
    failed: int  # a bit for each wheel
    loads: Loads


def world_of(mission: Mission) -> Records[World]:
    world, near = (worlds := World.zeros(1))[0], mission.surroundings
    world.area_to_mass = mission.sail.area_to_mass
    world.plate[:] = plate_coefficients(*mission.sail.surface)
    if mission.attitude:
        world.area = mission.attitude.area
        world.residual_dipole[:] = mission.attitude.residual_dipole
    world.has_faces = mission.sail.back_optics is not None
    world.films[:] = [film.coefficients for film in mission.sail.films]
    world.mu, world.centre[:], world.pole[:] = near.body.mu, near.position, near.body.equator[2]
    world.oblateness = near.body.mu * near.j2 * near.body.radius**2
    world.shadow_radius, world.spin[:] = near.shadow_radius, near.atmosphere_spin
    world["primaries"] = *near.primaries, mission.sail.lightness
    return worlds


@kernel
def advance_orbit(
    worlds: Records[World],
    vehicles: Records[Vehicle],
    commands: Records[Command],
    states: Records[State],
) -> float:
    """One step in the commanded attitude, by Runge-Kutta-Nyström. Returns the new radius."""
    world, vehicle, state = worlds[0], vehicles[0], states[0]
    if world.primaries.mu:
        advance_sail(vehicle, world.primaries, commands[0], state, 1.0)
        return norm(subtract(load(state.position), load(world.centre)))
    attitude = load_quaternion(commands[0].quaternion)
    r, v, h, normal = load(state.position), load(state.velocity), vehicle.step, body_z(attitude)
    sunlight, radiation, flow, drag = _pressures(world, vehicle, state)
    sail = combine(
        radiation * world.area_to_mass, sail_force(load(vehicle.b), sunlight, normal),
        drag * world.area_to_mass, sail_force(load(world.plate), flow, normal),
    )  # fmt: skip
    a1 = add(sail, _gravity(world, r))
    a2 = add(sail, _gravity(world, combine(1.0, r, h / 2, combine(1.0, v, h / 4, a1))))
    a3 = add(sail, _gravity(world, combine(1.0, r, h, combine(1.0, v, h / 2, a2))))
    r = combine(1.0, r, h, combine(1.0, v, h / 6, combine(1.0, a1, 2.0, a2)))
    store(state.position, r)
    store(state.velocity, combine(1.0, v, h / 6, combine(4.0, a2, 1.0, add(a1, a3))))
    store_quaternion(state.quaternion, attitude)
    state.step += 1
    state.time += h
    return norm(r)


@kernel
def _gravity(world: World, r: Vector) -> Vector:
    oblate = j2_acceleration(world.oblateness, load(world.pole), r)
    return combine(-world.mu / norm(r) ** 3, r, 1.0, oblate)


@kernel
def _pressures(world: World, vehicle: Vehicle, state: State) -> tuple[Vector, float, Vector, float]:
    """The direction and pressure of the sunlight, and those of the flow."""
    position = load(state.position)
    from_sun = subtract(position, sun_position(vehicle.sun, state.time))
    sunlight = unit(from_sun)
    radiation = radiation_acceleration(vehicle, from_sun) / world.area_to_mass
    radiation *= sunlit_share(world.shadow_radius, position, sunlight)
    flow = scale(-1.0, airspeed(load(world.spin), position, load(state.velocity)))
    speed = norm(flow)
    return sunlight, radiation, scale(1.0 / (speed + 1e-300), flow), state.density * speed * speed


@kernel
def find_loads(
    world: World,
    facets: Array,
    settings: LoopSettings,
    vehicle: Vehicle,
    state: State,
    field: Vector,
    lightness: float,
    tint: float,
    loads: Loads,
) -> None:
    """`facets` has rows of area, normal and centre. `settings` are the attitude loop's."""
    attitude = load_quaternion(state.quaternion)
    sunlight, radiation, flow, drag = _pressures(world, vehicle, state)
    sunlight, flow = into_body(attitude, sunlight), into_body(attitude, flow)
    up = into_body(attitude, subtract(load(state.position), load(world.centre)))
    by_sunlight = by_drag = force = ZERO
    for facet in facets:
        normal, centre = load(facet[1:]), load(facet[4:])
        film = world.films[int(dot(sunlight, normal) < 0.0)] if world.has_faces else vehicle.b
        b = combine(lightness, load(film), lightness * tint, load(vehicle.actuators.b_slope))
        lit = scale(radiation * facet[0], sail_force(b, sunlight, normal))
        blown = scale(drag * facet[0], sail_force(load(world.plate), flow, normal))
        by_sunlight = add(by_sunlight, cross(centre, lit))
        by_drag, force = add(by_drag, cross(centre, blown)), add(force, add(lit, blown))
    gradient = scale(3.0 * world.mu / norm(up) ** 5, cross(up, times(settings.inertia, up)))
    field = into_body(attitude, field)
    set_row(loads.torques, 0, gradient)
    set_row(loads.torques, 1, by_sunlight)
    set_row(loads.torques, 2, by_drag)
    set_row(loads.torques, 3, cross(load(world.residual_dipole), field))
    store(loads.force, force)
    store(loads.field, field)
    store(loads.sunlight, sunlight)
    loads.pressure = radiation


@kernel
def panel_torque(panels: Panels, loads: Loads, area: float, number: int) -> Vector:
    """Of one panel, for each unit of reflectivity that it adds."""
    azimuth = math.tau * number / panels.count
    cos, sin, sin_cant = (
        math.cos(azimuth),
        math.sin(azimuth),
        panels.cant[1] * (1 - 2 * (number % 2)),
    )
    normal = sin_cant * sin, -sin_cant * cos, panels.cant[0]
    panel_force = sail_force(load(panels.b_slope), load(loads.sunlight), normal)
    size = loads.pressure * area * panels.area_share * panels.radius
    return scale(size, cross((cos, sin, 0.0), panel_force))


@kernel
def blade_torque(b: Vector, sunlight: Vector, pitch: float, cos: float, sin: float) -> Vector:
    """The mean over a spin, for each unit of pressure, area and radius, with this cyclic pitch."""
    torque = ZERO
    for i in range(_AZIMUTHS):
        x, y = math.cos(math.tau * i / _AZIMUTHS), math.sin(math.tau * i / _AZIMUTHS)
        angle = pitch + cos * x + sin * y
        normal = -y * math.sin(angle), x * math.sin(angle), math.cos(angle)
        torque = add(torque, cross((x, y, 0.0), sail_force(b, sunlight, normal)))
    return scale(1.0 / _AZIMUTHS, torque)


@kernel
def unloading_torque(
    world: World, vehicle: Vehicle, loop: Loop, command: Command, loads: Loads
) -> Vector:
    """Of every actuator but the wheels, as commanded."""
    settings, actuation = loop.settings, loop.actuation
    now, target = loop.sensors.translator, actuation.translator_target
    place = 0.5 * (now[0] + target[0]), 0.5 * (now[1] + target[1]), 0.0
    torque = cross(scale(settings.translator.mass_share, load(loads.force)), place)
    torque = add(torque, cross(widened(actuation.dipole), load(loads.field)))
    for i in range(settings.panels.count):
        tint = settings.panels.tint[np.int64(command.panels) >> i & 1]
        torque = combine(1.0, torque, tint, panel_torque(settings.panels, loads, world.area, i))
    cos, sin = np.float64(command.cyclic[0]), np.float64(command.cyclic[1])
    for i in range(2 if settings.blade_radius else 0):  # the even blades, and the odd
        pitch = np.float64(command.blades[i])
        each = blade_torque(load(vehicle.b), load(loads.sunlight), pitch, cos, sin)
        area = world.area * vehicle.actuators.lightness[1]  # flat blades give the most force
        torque = combine(1.0, torque, loads.pressure * area * settings.blade_radius / 2, each)
    return torque


@kernel
def turn_body(loop: Loop, body: Body, torque: Vector, step: float, quaternion: Array) -> None:
    """One step of dH/dt = τ − ω × H by Runge-Kutta, with H that of the body, wheels and rotor."""
    settings, wheels = loop.settings, loop.settings.wheels
    before = after = (0.0, 0.0, settings.spin_momentum)
    for i in range(wheels.count):
        momentum = body.wheel_momenta[i]
        gained = 0.0 if body.failed >> i & 1 else step * loop.actuation.wheel_torques[i]
        limit = momentum_limit(wheels, loop.actuators.limits, i)
        body.wheel_momenta[i] = clamped(momentum + gained, limit)
        before = combine(1.0, before, momentum, row(wheels.axes, i))
        after = combine(1.0, after, body.wheel_momenta[i], row(wheels.axes, i))
    inverse, midway = settings.inverse_inertia, combine(0.5, before, 0.5, after)
    start = trial = total = add(times(settings.inertia, load(body.rate)), before)
    turn = ZERO
    for stored, weight, reach in (
        (before, 1 / 6, 0.5), (midway, 1 / 3, 0.5), (midway, 1 / 3, 1.0), (after, 1 / 6, 0.0),
    ):  # fmt: skip
        rate = times(inverse, subtract(trial, stored))
        change = subtract(torque, cross(rate, trial))
        trial = combine(1.0, start, reach * step, change)
        total = combine(1.0, total, weight * step, change)
        turn = combine(1.0, turn, weight * step, rate)
    store(body.rate, times(inverse, subtract(total, after)))
    attitude = load_quaternion(quaternion)
    turn = combine(1.0, turn, -step * settings.frame_rate, into_body(attitude, (0.0, 0.0, 1.0)))
    store_quaternion(quaternion, turned(attitude, turn))
