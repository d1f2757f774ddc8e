"""What a rehearsal flies: the orbit filter's prediction, with no measurements to correct it."""

import numpy as np

from gnc.guidance.mean_elements import MeanElements, mean_orbit
from gnc.jit import kernel
from gnc.messages.step import Command, State
from gnc.navigation.prediction import Model, predict
from gnc.navigation.records import DRAG, THRUST, Estimate, FilterTuning
from gnc.physics.central_body import CentralBody, frames_for
from gnc.physics.density import FROM_STATE, Aero, fitted_density
from gnc.physics.element_names import ELEMENTS
from gnc.physics.elements import element_value
from gnc.physics.field import FieldModel
from gnc.physics.kepler import is_bound
from gnc.physics.quaternions import body_z, load_quaternion, store_quaternion
from gnc.physics.sun import sun_position
from gnc.physics.vectors import load, norm, store, store_axes
from gnc.records import Array, Record, Records
from gnc.table import FlightTable
from gnc.vehicle import Vehicle
from ground.astro.frames import facing
from ground.design.orbit.navigation import filter_tuning
from ground.mission.orbit import OrbitMission

_COUNT = len(ELEMENTS)
_SETTINGS = np.dtype(
    [
        ("body", CentralBody.dtype),
        ("field", FieldModel.dtype),
        ("aero", Aero.dtype),
        ("filter", FilterTuning.dtype),
    ]
)
# The first four fields are named as in a flight core, which is what `mean_orbit` reads.
_PLANT = np.dtype(
    [
        ("vehicle", Vehicle.dtype),
        ("settings", _SETTINGS),
        ("memory", [("mean", MeanElements.dtype)]),
        ("state", State.dtype),
        ("estimate", Estimate.dtype),
        ("least_radius", "f8"),  # the surface, or where the sail re-enters
        ("is_sampled", "i8", _COUNT),
    ]
)
# The mean orbit after one step. `values` are in the order of ELEMENTS, and the planner's units.
SAMPLE = np.dtype(
    [
        ("time", "f8"),
        ("a", "f8"),
        ("e", "f8"),
        ("axes", "f8", (3, 3)),
        ("values", "f8", _COUNT),
        ("events", "i8"),
    ]
)


def new_plant(mission: OrbitMission, table: FlightTable, names: set[str]) -> Record:
    """A length-1 array, at the mission's start and facing the Sun. It samples these elements."""
    plants = np.zeros(1, _PLANT)
    plant, orbit = plants[0], mission.orbit
    plant["vehicle"], plant["settings"]["filter"] = table.vehicle, filter_tuning(mission)
    for name in ("body", "field", "aero"):
        plant["settings"][name] = table.settings[name]
    plant["least_radius"] = mission.surroundings.lowest_radius
    plant["is_sampled"] = [name in names for name in ELEMENTS]
    mean = plant["estimate"]["mean"]
    mean[:3], mean[3:6], mean[[THRUST, DRAG]] = orbit.position, orbit.velocity, 1.0
    sunlight = orbit.position - sun_position(table.vehicle["sun"], 0.0)
    plant["state"]["quaternion"] = facing(sunlight / np.linalg.norm(sunlight))
    return plants


@kernel
def advance(
    plants: Record,
    grid: Array,
    states: Records[State],
    commands: Records[Command],
    step: int,
    samples: Record,
    row: int,
) -> bool:
    """Fly the command to the start of this step, give the core that state, and fill in a sample.

    At step 0 there is no command yet. False if the sail has come down, or has escaped.
    """
    plant, sample = plants[0], samples[row]
    vehicle, settings, state, estimate = plant.vehicle, plant.settings, plant.state, plant.estimate
    if step:
        store_quaternion(state.quaternion, load_quaternion(commands[0].quaternion))
    model = Model(
        vehicle, settings.body, settings.field, settings.aero, settings.filter, vehicle.step
    )
    normal = body_z(load_quaternion(state.quaternion))
    state.step, state.time = step, step * vehicle.step
    predict(model, grid, estimate, state.time, normal, True, 1.0)
    position, sun = load(estimate.mean), sun_position(vehicle.sun, state.time)
    store(state.position, position)
    store(state.velocity, load(estimate.mean[3:]))
    if settings.aero.density == FROM_STATE:
        state.density = fitted_density(
            settings.aero, settings.body, grid, state.time, sun, position
        )
    states[0] = state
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
