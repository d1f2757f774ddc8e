"""The state's rates: Gauss's equations, averaged over an orbit or over one arc of it.

Nodes are evenly spaced in eccentric longitude. Inside the sums a = μ = 1, and vectors are in the
`orbit_axes`. The sail's rates are the gradient of the one-orbit planner's dual.
"""

import math
from typing import NamedTuple, TypeAlias

from gnc.guidance.drag.search import search_attitude
from gnc.guidance.drag.situation import Situation, model_density, total_force
from gnc.guidance.transfer.coordinates import add_regular_rates, orbit_axes, weights_of
from gnc.guidance.transfer.force_table import best_force
from gnc.guidance.transfer.records import (
    APSIS_TURN,
    LOG_A,
    LONGITUDE,
    NODE_TURN,
    STATES,
    F,
    G,
    Solver,
    World,
)
from gnc.jit import inlined, kernel
from gnc.physics.aerodynamics import airspeed
from gnc.physics.field import (
    body_axes_at,
    companion_at,
    harmonic_acceleration,
    has_third_bodies,
    tidal_acceleration,
)
from gnc.physics.kepler import Ellipse
from gnc.physics.linear import fill
from gnc.physics.mean_orbit import secular_j2_rates
from gnc.physics.shadow import shadow_cone
from gnc.physics.sun import sun_position
from gnc.physics.vectors import (
    Axes,
    Vector,
    add,
    dot,
    into_axes,
    load,
    norm,
    out_of_axes,
    scale,
    unit,
)
from gnc.records import Array
from gnc.vehicle import radiation_acceleration

Sums: TypeAlias = tuple[float, float, float, float, float, float]  # five regular changes, and r·u

THRUST_COST = STATES  # the place in the rates of the price of thrust, after the state's own
_SLIGHT_DRAG = 1e-3  # of sunlight
_SCENE_WORK, _DRAG_WORK, _DENSITY_WORK = 30, 25, 6


class Sky(NamedTuple):
    """The ephemerides at one time. They are costly, so the scenes of that time share them."""

    time: float
    sun: Vector
    companion: Vector


class Scene(NamedTuple):
    """What the rates on one orbit depend on, apart from the costate."""

    sky: Sky
    axes: Axes
    a: float
    motion: float
    spacing: float  # of the nodes, in eccentric longitude
    turn: tuple[float, float]  # its cosine and sine
    first: tuple[float, float]  # those of the first node
    nodes: int
    weight: float  # from a sum over nodes to a mean over time


class _Node(NamedTuple):
    x: float
    y: float
    dx: float  # per radian of eccentric longitude
    dy: float
    radius: float
    minor: float  # √(1 − e²), which is also the angular momentum


@kernel
def sky_at(world: World, time: float) -> Sky:
    return Sky(
        time, sun_position(world.vehicle.sun, time), companion_at(world.settings.field, time)
    )


@kernel
def scene_at(world: World, solver: Solver, state: Array, sky: Sky, span: float) -> Scene:
    """For an arc of `span` seconds that is centred on the state, or a whole orbit if that is 0."""
    settings = world.settings
    a = math.exp(state[LOG_A])
    motion = math.sqrt(settings.body.mu / a) / a
    first, width, angle, nodes = 0.0, math.tau, math.tau, settings.transfer.nodes
    if span > 0.0:
        angle, nodes = motion * span, nodes // 5
        first = _eccentric_longitude(state, state[LONGITUDE] - 0.5 * angle)
        width = _eccentric_longitude(state, state[LONGITUDE] + 0.5 * angle) - first
    axes = orbit_axes(settings.body, solver.best.plan, state)
    solver.work += _SCENE_WORK
    spacing = width / nodes
    turn = math.cos(spacing), math.sin(spacing)
    half_cos, half_sin = math.cos(0.5 * spacing), math.sin(0.5 * spacing)
    node = _turned(math.cos(first), math.sin(first), half_cos, half_sin)
    return Scene(sky, axes, a, motion, spacing, turn, node, nodes, width / (nodes * angle))


@kernel
def find_rates(
    world: World, solver: Solver, scene: Scene, state: Array, costate: Array, rates: Array
) -> None:
    body = world.settings.body
    find_sail_rates(world, solver, scene, state, costate, rates)
    orbit = Ellipse(scene.a, math.hypot(state[F], state[G]), scene.axes)
    node, apsis, latitude = secular_j2_rates(
        body.mu, body.j2 * body.radius**2, load(body.pole), orbit
    )
    rates[NODE_TURN], rates[APSIS_TURN] = node, apsis
    rates[LONGITUDE] += latitude - apsis
    if world.settings.field.degree or has_third_bodies(world.settings.field):
        _add_gravity(world, solver, scene, state, rates)


@kernel
def find_sail_rates(
    world: World, solver: Solver, scene: Scene, state: Array, costate: Array, rates: Array
) -> None:
    """With the attitude and duty at each node that maximise costate · rates, less their price."""
    vehicle, settings, body = world.vehicle, world.settings, world.settings.body
    weights, price = weights_of(state, costate), solver.thrust_price
    sun = scene.sky.sun
    sunlight = into_axes(scene.axes, unit(scale(-1.0, sun)))
    radiation = radiation_acceleration(vehicle, sun) * solver.acceleration / vehicle.push
    shadow, flare = shadow_cone(body.shadow, body.radius, norm(sun))
    (cos, sin), (turn_cos, turn_sin) = scene.first, scene.turn
    f, g = state[F], state[G]
    minor = math.sqrt(1.0 - f * f - g * g)
    sums, effort = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0), 0.0
    for _ in range(scene.nodes):
        node = _node_at(f, g, minor, cos, sin)
        psi = _primer(node, weights)
        solar = radiation * _lit_share(node, sunlight, shadow / scene.a, flare, scene.spacing)
        force = scale(solar, best_force(solver.forces, sunlight, psi))
        if settings.aero.density:
            force = _with_drag(world, solver, scene, node, sunlight, solar, psi, force)
        if price > 0.0:
            duty = duty_cycle(dot(psi, force) / node.radius, price)
            force, effort = scale(duty, force), effort + node.radius * duty * duty
        sums = _added(sums, node, force)
        cos, sin = _turned(cos, sin, turn_cos, turn_sin)
    solver.work += scene.nodes
    fill(rates, 0.0)
    factor = scene.weight / (scene.motion * scene.a)
    _add_sums(state, sums, factor, rates)
    rates[THRUST_COST] = 0.5 * price * factor * effort


@inlined
def duty_cycle(gain: float, price: float) -> float:
    """The share of the time to thrust for that maximises duty × gain − price × duty² / 2."""
    return min(max(gain / price, 0.0), 1.0)


@kernel
def _with_drag(
    world: World,
    solver: Solver,
    scene: Scene,
    node: _Node,
    sunlight: Vector,
    solar: float,
    psi: Vector,
    force: Vector,
) -> Vector:
    """The best force with drag and lift, where `force` is the best without them."""
    vehicle, settings, aero = world.vehicle, world.settings, world.settings.aero
    position = scale(scene.a, (node.x, node.y, 0.0))
    velocity = scale(scene.a * scene.motion / node.radius, (node.dx, node.dy, 0.0))
    there = out_of_axes(scene.axes, position)
    density = model_density(settings, world.grid, scene.sky.time, scene.sky.sun, there)
    through = airspeed(into_axes(scene.axes, load(aero.spin)), position, velocity)
    aerodynamic = density * dot(through, through) * solver.area_to_mass
    solver.work += _DENSITY_WORK
    if aerodynamic < _SLIGHT_DRAG * solver.acceleration:
        return force
    solver.work += _DRAG_WORK
    wind, solar = unit(scale(-1.0, through)), max(solar, 1e-8 * solver.acceleration)
    situation = Situation(sunlight, solar, wind, aerodynamic, load(vehicle.b), load(aero.plate))
    return total_force(situation, search_attitude(situation, psi, vehicle.max_cone))


@kernel
def _add_gravity(world: World, solver: Solver, scene: Scene, state: Array, rates: Array) -> None:
    """Always over a whole orbit, since the state is mean as far as gravity goes."""
    body, field, orders = world.settings.body, world.settings.field, world.settings.transfer.orders
    sources, fixed = (scene.sky.sun, scene.sky.companion), body_axes_at(field, scene.sky.time)
    f, g = state[F], state[G]
    minor = math.sqrt(1.0 - f * f - g * g)
    nodes = 8 + field.degree + (world.settings.transfer.nodes // 2 if minor < 0.99 else 0)
    turn_cos, turn_sin = math.cos(math.tau / nodes), math.sin(math.tau / nodes)
    sums, cos, sin = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0), 1.0, 0.0
    for _ in range(nodes):
        node = _node_at(f, g, minor, cos, sin)
        there = out_of_axes(scene.axes, scale(scene.a, (node.x, node.y, 0.0)))
        gravity = tidal_acceleration(field, sources, there)
        if field.degree:
            harmonics = harmonic_acceleration(body, field, world.grid, fixed, there, orders)
            gravity = add(gravity, harmonics)
        sums = _added(sums, node, into_axes(scene.axes, gravity))
        cos, sin = _turned(cos, sin, turn_cos, turn_sin)
    solver.work += _SCENE_WORK + nodes * (3 + field.degree * (orders + 2) // 2)
    _add_sums(state, sums, 1.0 / (nodes * scene.motion * scene.a), rates)


@inlined
def _node_at(f: float, g: float, minor: float, cos: float, sin: float) -> _Node:
    beta = 1.0 / (1.0 + minor)
    xx, xy, yy = 1.0 - g * g * beta, f * g * beta, 1.0 - f * f * beta
    x, y = xx * cos + xy * sin - f, xy * cos + yy * sin - g
    return _Node(x, y, xy * cos - xx * sin, yy * cos - xy * sin, 1.0 - f * cos - g * sin, minor)


@inlined
def _primer(node: _Node, w: tuple[float, ...]) -> Vector:
    """As `elements.primer`, but with periapsis anywhere in the plane."""
    per_torque, lever = w[1] * node.dy - w[2] * node.dx, node.radius * node.minor
    return (
        2.0 * w[0] * node.dx - w[2] * lever - per_torque * node.y,
        2.0 * w[0] * node.dy + w[1] * lever + per_torque * node.x,
        (w[3] * node.x + w[4] * node.y) * node.radius / node.minor,
    )


@inlined
def _added(sums: Sums, node: _Node, u: Vector) -> Sums:
    torque, lever = node.x * u[1] - node.y * u[0], node.radius * node.minor
    tilt = u[2] * node.radius / node.minor
    return (
        sums[0] + 2.0 * (node.dx * u[0] + node.dy * u[1]),
        sums[1] + lever * u[1] + node.dy * torque,
        sums[2] - lever * u[0] - node.dx * torque,
        sums[3] + node.x * tilt,
        sums[4] + node.y * tilt,
        sums[5] + node.radius * (node.x * u[0] + node.y * u[1]),
    )


@kernel
def _add_sums(state: Array, sums: Sums, factor: float, rates: Array) -> None:
    add_regular_rates(state, (sums[0], sums[1], sums[2], sums[3], sums[4]), factor, rates)
    rates[LONGITUDE] -= 2.0 * factor * sums[5]


@inlined
def _lit_share(node: _Node, sunlight: Vector, radius: float, flare: float, width: float) -> float:
    """Of the node's cell, taken as straight, so that the sums are continuous in the state."""
    depth = node.x * sunlight[0] + node.y * sunlight[1]
    if depth <= 0.0 or radius == 0.0:
        return 1.0
    sinking = node.dx * sunlight[0] + node.dy * sunlight[1]
    square = width * width * (node.dx * node.dx + node.dy * node.dy - sinking * sinking) + 1e-12
    linear = width * (node.x * node.dx + node.y * node.dy - depth * sinking)
    constant = node.radius * node.radius - depth * depth - (radius + flare * depth) ** 2
    if constant > abs(linear) or linear * linear <= square * constant:
        return 1.0
    root = math.sqrt(linear * linear - square * constant)
    entry, leaving = max((-linear - root) / square, -0.5), min((root - linear) / square, 0.5)
    return 1.0 - max(leaving - entry, 0.0)


@inlined
def _turned(cos: float, sin: float, by_cos: float, by_sin: float) -> tuple[float, float]:
    return cos * by_cos - sin * by_sin, sin * by_cos + cos * by_sin


@kernel
def _eccentric_longitude(state: Array, mean: float) -> float:
    """Kepler's equation, mean = E − f sin E + g cos E, by Newton's method with a limited step."""
    f, g, angle = state[F], state[G], mean
    for _ in range(30):
        cos, sin = math.cos(angle), math.sin(angle)
        step = (mean - angle + f * sin - g * cos) / (1.0 - f * cos - g * sin)
        angle += min(max(step, -0.5), 0.5)
        if abs(step) < 1e-6:
            break
    return angle
