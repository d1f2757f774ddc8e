"""The attitudes that guidance plans: the flight core, flown on a point mass that turns as told."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.core import FlightCore
from gnc.guidance.registry import find_law
from gnc.guidance.tracking.records import SETTINGS
from gnc.jit import kernel
from gnc.navigation.records import has_filter
from gnc.physics.aerodynamics import airspeed, plate_coefficients
from gnc.physics.constants import AU, SOLAR_PRESSURE
from gnc.physics.quaternions import body_z, load_quaternion, store_quaternion
from gnc.physics.sail import sail_force
from gnc.physics.shadow import in_shadow
from gnc.physics.sun import sun_position
from gnc.physics.vectors import Vector, add, combine, dot, load, norm, scale, store, subtract, unit
from gnc.records import STATE, Array, Record, new_record
from gnc.table import FlightTable
from gnc.vehicle import radiation_acceleration
from ground.astro.timescales import DAY
from ground.design.three_body.trajectory import Trajectory
from ground.design.tracking.margin import advance_sail
from ground.mission.common import Mission
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_track
from ground.mission.three_body import ThreeBodyMission

_MOST_STEPS = 9000
_STEPS_AN_ORBIT = 300
_LONGEST_STEP = 300.0  # s, on a three-body reference
_DENSITY_STEPS = 6  # between two calls of the atmosphere's model

_WORLD = np.dtype(
    [
        ("mu", "f8"),
        ("oblateness", "f8"),  # 1.5 J2 R²
        ("pole", "f8", 3),
        ("shadow_radius", "f8"),
        ("spin", "f8", 3),  # the atmosphere's
        ("plate", "f8", 3),
        ("area_to_mass", "f8"),
    ]
)


@dataclass(frozen=True)
class DryRun:
    """A row for each time. Vectors are in the mission's frame, from the body or the planet."""

    times: Array
    attitudes: Rotation
    positions: Array
    mu: float
    sunlight: Array  # unit vectors
    pressures: Array  # of the sunlight, N/m²; zero in eclipse
    airspeeds: Array
    densities: Array
    period: float  # an orbit, or a day on a three-body reference
    frame_rate: float = 0.0  # rad/s about +Z


def dry_run(mission: Mission, table: FlightTable, path: Trajectory | None) -> DryRun:
    """The whole mission, or as much of its start as `_MOST_STEPS` covers."""
    if isinstance(mission, OrbitMission):
        return _round_a_body(mission, table)
    assert isinstance(mission, ThreeBodyMission) and path
    return _on_a_reference(mission, table, path)


def _trial_core(mission: Mission, table: FlightTable, longest: float) -> tuple[FlightCore, Array]:
    """The law alone, at a longer step and the slew rate that the wheels allow; and its states."""
    step = max(mission.step, min(longest, mission.duration / 1000))
    vehicle, settings = table.vehicle.copy(), table.settings.copy()
    vehicle["step"], vehicle["largest_jump"] = step, 1e15
    vehicle["max_turn"] = min(mission.slew_limit * step, math.pi)
    for name in ("lightness_change", "reflectivity_change", "pitch_change"):
        vehicle["actuators"][name] *= step / mission.step
    if has_filter(settings):
        settings["filter"]["enabled"] = 0
    law = "lqr" if find_law(table.law).adviser else table.law
    core = FlightCore(FlightTable(law, vehicle, settings, table.grid))
    return core, np.zeros(min(round(mission.duration / step), _MOST_STEPS) + 1, STATE)


def _start(core: FlightCore, mission: Mission, state: Array, normal: Array) -> None:
    assert mission.attitude
    x, y, z = normal
    facing = np.array([1 + z, -y, x, 0.0] if z > 0 else [-y, 1 - z, 0.0, x])
    given = mission.attitude.quaternion
    core.state["quaternion"] = facing / np.linalg.norm(facing) if given is None else given
    core.state["position"], core.state["velocity"] = state[:3], state[3:]


def _round_a_body(mission: OrbitMission, table: FlightTable) -> DryRun:
    orbit, environment, body = mission.orbit, mission.environment, mission.orbit.body
    longest = orbit.period * max(1 - orbit.e, 0.1) / _STEPS_AN_ORBIT
    core, states = _trial_core(mission, table, longest)
    world, floor, model = _world(mission), body.radius, None
    if atmosphere := environment.atmosphere:
        from ground.astro.msis import EARTH_SPIN, Msis

        model = Msis(mission.epoch, atmosphere.indices, atmosphere.ap_history)
        world["spin"] = EARTH_SPIN * atmosphere.rotates * world["pole"]
        floor += atmosphere.reentry_height
    ray = orbit.position - sun_track(mission, np.zeros(1))[0, :3]
    _start(core, mission, np.append(orbit.position, orbit.velocity), ray / np.linalg.norm(ray))
    state, worlds = core.block["state"], np.array([world])
    for row in range(len(states)):
        if model and row % _DENSITY_STEPS == 0:
            state["density"] = model.density(state["time"], state["position"])
        states[row] = core.state
        core.step()
        if not _advance(worlds, core.block["vehicle"], core.block["command"], state) > floor:
            states = states[: max(row, 1) + 1]
            break
    times, positions = states["time"], states["position"]
    sunlight, distances = _directions(positions - sun_track(mission, times)[:, :3])
    depths = np.sum(positions * sunlight, axis=1)
    is_lit = (depths < 0) | (np.sum(positions**2, 1) - depths**2 >= world["shadow_radius"] ** 2)
    weakening = (AU / distances) ** 2 if environment.sun_distance_scaling else 1.0
    return DryRun(
        times,
        _attitudes(mission, states),
        positions,
        body.mu,
        sunlight,
        SOLAR_PRESSURE * weakening * is_lit,
        states["velocity"] - np.cross(world["spin"], positions),
        model.density(times, positions) if model else np.zeros(len(times)),
        orbit.period,
    )


def _world(mission: OrbitMission) -> Record:
    world, body, environment = new_record(_WORLD), mission.orbit.body, mission.environment
    world["mu"], world["pole"] = body.mu, body.equator[2]
    world["oblateness"] = 1.5 * body.j2 * body.radius**2 * environment.j2
    world["shadow_radius"] = body.radius * (environment.shadow != "none")
    world["plate"] = plate_coefficients(*mission.sail.surface)
    world["area_to_mass"] = mission.sail.area_to_mass
    return world


def _on_a_reference(mission: ThreeBodyMission, table: FlightTable, path: Trajectory) -> DryRun:
    system = mission.system
    core, states = _trial_core(mission, table, _LONGEST_STEP)
    start = path.state_at(np.zeros(1))[0] * system.state_units + mission.injection
    _start(core, mission, start, path.first_normal)
    model = new_record(SETTINGS)  # not the table's, which a user's law lays out in its own way
    model["mu"], model["lightness"] = system.mass_ratio, (path.sail or mission.sail).lightness
    model["length_unit"], model["time_unit"] = system.distance, system.time_unit
    vehicle = core.block[0]["vehicle"]
    for row in range(len(states)):
        states[row] = core.state
        core.step()
        advance_sail(vehicle, model, core.command, core.state, 1.0)
    return _between_primaries(mission, states)


def _between_primaries(mission: ThreeBodyMission, states: Array) -> DryRun:
    system, positions = mission.system, states["position"]
    sunlight, distances = _directions(positions + [system.mass_ratio * system.distance, 0, 0])
    return DryRun(
        states["time"],
        _attitudes(mission, states),
        positions - system.distance * system.planet_position,
        system.planet.mu,
        sunlight,
        SOLAR_PRESSURE * (AU / distances) ** 2,
        states["velocity"],
        np.zeros(len(states)),
        DAY,
        1 / system.time_unit,
    )


def _directions(vectors: Array) -> tuple[Array, Array]:
    lengths = np.linalg.norm(vectors, axis=1)
    return vectors / lengths[:, None], lengths


def _attitudes(mission: Mission, states: Array) -> Rotation:
    """Those of guidance, turned by the scenario's slews at the rate allowed."""
    assert mission.attitude
    times, offsets = states["time"], np.zeros((len(states), 3))
    for slew in mission.attitude.slews:
        start = np.array([np.interp(slew.time, times, part) for part in offsets.T])
        way, later = slew.offset - start, times >= slew.time
        takes = max(float(np.linalg.norm(way)) / mission.slew_limit, 1e-9)
        offsets[later] = start + np.outer(np.minimum((times[later] - slew.time) / takes, 1), way)
    return Rotation.from_quat(np.roll(states["quaternion"], -1, 1)) * Rotation.from_rotvec(offsets)


@kernel
def _advance(worlds: Record, vehicles: Record, commands: Record, states: Record) -> float:
    """One step by Runge-Kutta, with the sail's force held. Returns the new radius."""
    world, vehicle, state = worlds[0], vehicles[0], states[0]
    attitude = load_quaternion(commands[0].quaternion)
    r, v, h, normal = load(state.position), load(state.velocity), vehicle.step, body_z(attitude)
    from_sun = subtract(r, sun_position(vehicle.sun, state.time))
    flow = scale(-1.0, airspeed(load(world.spin), r, v))
    drag = state.density * dot(flow, flow) * world.area_to_mass
    sail = scale(drag, sail_force(load(world.plate), unit(flow), normal))
    if not in_shadow(world.shadow_radius, 0.0, dot(r, unit(from_sun)), norm(r)):
        force = sail_force(load(vehicle.b), unit(from_sun), normal)
        sail = combine(1.0, sail, radiation_acceleration(vehicle, from_sun), force)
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
def _gravity(world: Record, r: Vector) -> Vector:
    square, height = dot(r, r), dot(r, load(world.pole))
    pull, j2 = -world.mu / (square * math.sqrt(square)), world.oblateness / square
    radial = 1.0 + j2 * (1.0 - 5.0 * height * height / square)
    return combine(pull * radial, r, 2.0 * pull * j2 * height, load(world.pole))
