"""What a rehearsal flies: the orbit filter's prediction, with no measurements to correct it."""

import numpy as np

from gnc.block import Core
from gnc.guidance.mean_elements import MeanElements, mean_orbit
from gnc.guidance.orbit_settings import OrbitSettings
from gnc.jit import kernel
from gnc.messages.step import Command, State
from gnc.navigation.prediction import Model, predict
from gnc.navigation.records import DRAG, THRUST
from gnc.physics.central_body import frames_for
from gnc.physics.density import FROM_STATE, fitted_density
from gnc.physics.element_names import ELEMENTS
from gnc.physics.elements import element_value
from gnc.physics.kepler import is_bound
from gnc.physics.quaternions import body_z, load_quaternion, store_quaternion
from gnc.physics.sun import sun_position
from gnc.physics.vectors import dot, load, norm, store, store_axes, subtract
from gnc.records import Array, Records, Struct, array, scalar
from gnc.table import FlightTable
from ground.astro.frames import facing
from ground.design.orbit.navigation import filter_tuning
from ground.mission.orbit import OrbitMission
from ground.mission.sail import FRONT

_COUNT = len(ELEMENTS)


class _Memory(Struct):
    mean: MeanElements


class Plant(Core[OrbitSettings, _Memory]):
    """It is a flight core, as that is what `mean_orbit` reads."""

    settings: OrbitSettings
    memory: _Memory
    least_radius: float = scalar("The surface, or where the sail re-enters")
    is_sampled: Array = array(_COUNT, dtype="<i8")
    films: Array = array((2, 3), "The b with the front lit, and with the back")


class Sample(Struct):
    """The mean orbit after one step."""

    time: float
    a: float
    e: float
    axes: Array = array((3, 3))
    values: Array = array(_COUNT, "In the order of ELEMENTS, and the planner's units")
    events: int


def new_plant(mission: OrbitMission, table: FlightTable, names: set[str]) -> Records[Plant]:
    """One, at the mission's start and facing the Sun. It samples these elements."""
    plants = Plant.zeros(1)
    plant, orbit = plants[0], mission.orbit
    plant.vehicle, plant.settings.filter = table.vehicle, filter_tuning(mission)
    for name in ("body", "field", "aero"):
        plant.settings[name] = table.settings[name]
    plant.least_radius = mission.surroundings.lowest_radius
    # No stage runs here to keep a face lit, so whichever is lit stands for the one that is kept.
    sail = mission.sail
    plant.films[:] = [x.coefficients for x in ([sail.lit_optics] if sail.lit_face else sail.films)]
    plant.is_sampled[:] = [name in names for name in ELEMENTS]
    mean = plant.navigation.estimate.mean
    mean[:3], mean[3:6], mean[[THRUST, DRAG]] = orbit.position, orbit.velocity, 1.0
    sunlight = orbit.position - sun_position(table.vehicle.sun, 0.0)
    plant.state.quaternion = facing((sail.lit_face or FRONT) * sunlight / np.linalg.norm(sunlight))
    return plants


@kernel
def advance(
    plants: Records[Plant],
    grid: Array,
    states: Records[State],
    commands: Records[Command],
    step: int,
    samples: Records[Sample],
    row: int,
) -> bool:
    """Fly the command to the start of this step, give the core that state, and fill in a sample.

    At step 0 there is no command yet. False if the sail has come down, or has escaped.
    """
    plant, sample = plants[0], samples[row]
    vehicle, settings, state = plant.vehicle, plant.settings, plant.state
    _carry(plant, grid, commands[0], step, step * vehicle.step)
    states[0] = state
    position, sun = load(state.position), sun_position(vehicle.sun, state.time)
    orbit, frames = mean_orbit(plant, grid), frames_for(settings.body, vehicle.sun, sun)
    if not (is_bound(orbit) and norm(position) > plant.least_radius):
        return False
    sample.time, sample.a, sample.e = state.time, orbit.a, orbit.e
    sample.events = commands[0].events
    store_axes(sample.axes, orbit.axes)
    for element in range(_COUNT):
        if plant.is_sampled[element]:
            sample.values[element] = element_value(element, orbit, frames)
    return True


@kernel
def advance_to(
    plants: Records[Plant],
    grid: Array,
    states: Records[State],
    commands: Records[Command],
    step: int,
    time: float,
    most_energy: float,
) -> bool:
    """As `advance`, with no sample. False if the sail has come down, or has gained this energy."""
    plant = plants[0]
    _carry(plant, grid, commands[0], step, time)
    states[0] = plant.state
    radius, velocity = norm(load(plant.state.position)), load(plant.state.velocity)
    energy = 0.5 * dot(velocity, velocity) - plant.settings.body.mu / radius
    return radius > plant.least_radius and energy < most_energy


@kernel
def _carry(plant: Plant, grid: Array, command: Command, step: int, time: float) -> None:
    vehicle, settings, state = plant.vehicle, plant.settings, plant.state
    estimate = plant.navigation.estimate
    if step:
        store_quaternion(state.quaternion, load_quaternion(command.quaternion))
    normal = body_z(load_quaternion(state.quaternion))
    from_sun = subtract(load(estimate.mean), sun_position(vehicle.sun, estimate.time))
    film = load(plant.films[0 if dot(normal, from_sun) >= 0.0 else 1])
    model = Model(
        vehicle, settings.body, settings.field, settings.aero, settings.filter, vehicle.step, film
    )
    state.step, state.time = step, time
    predict(model, grid, estimate, time, normal, True, 1.0)
    position, sun = load(estimate.mean), sun_position(vehicle.sun, time)
    store(state.position, position)
    store(state.velocity, load(estimate.mean[3:]))
    if settings.aero.density == FROM_STATE:
        state.density = fitted_density(settings.aero, settings.body, grid, time, sun, position)
