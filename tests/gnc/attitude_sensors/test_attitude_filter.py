"""The attitude filter on vector measurements: its start, its faults and its bounds."""

from dataclasses import replace

import numpy as np
import pytest

from gnc.attitude_sensors.surroundings import magnetic_field
from gnc.core import FlightCore
from gnc.events import Event, Mode
from gnc.messages.attitude_sensors import Used
from ground.astro import magnetic
from ground.design.attitude.knowledge import TRUNCATION
from ground.design.avionics.attitude_sensors import knowledge
from ground.designing import design_to_fly
from hil.flight.in_process import Simulation
from hil.plant.plant import build_plant
from tests.support.attitude_filtering import (
    COARSE,
    FINE,
    SUN,
    TRACKER,
    any_attitude,
    filtered,
    sensed,
)

BOTH = {"sun": SUN, "star_tracker": TRACKER}
IN_ECLIPSE = {"true_anomaly_deg": 142}


def dead(kind, at_s=0, **keys):
    return {"kind": f"dead-{kind}", "at_s": at_s} | keys


def assert_consistent(flight, known_by):
    is_known = flight.is_known
    assert is_known[flight.truth["time"] >= known_by].all()
    assert np.abs(flight.ratios[is_known]).max() < 5
    assert 0.5 < flight.nees[is_known].mean() < 6


def test_the_boards_field_is_the_igrf_but_for_its_highest_degrees():
    flown = sensed(BOTH, FINE, hours=48)
    model = design_to_fly(flown).table.sections["attitude_sensors"].geomagnetism
    stream = np.random.default_rng(0)
    places, times = stream.normal(size=(300, 3)), stream.uniform(0, flown.duration, 300)
    places *= model.radius / np.linalg.norm(places, axis=1, keepdims=True)
    found = [magnetic_field(model, t, tuple(r)) for t, r in zip(times, places, strict=True)]
    errors = found - magnetic.magnetic_field(flown.epoch, times, places)
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(TRUNCATION, rel=0.15)


def test_it_finds_the_attitude_in_eclipse_from_the_field_alone():
    flight = filtered(sensed({"sun": SUN}, COARSE | any_attitude(1), 1, 1, IN_ECLIPSE))
    first = flight.is_known.argmax()
    assert first > 0 and not flight.truth["light"][: first + 1].any()
    assert (flight.commands["mode"][:first] == Mode.SAFE).all()
    assert_consistent(flight, 1800)


def test_a_tumble_is_slowed_while_the_attitude_is_unknown_and_found():
    tumbling = COARSE | any_attitude(2) | {"rate_deg_s": [2, -1, 2]}
    blind = [dead("sun-sensor", for_s=300), dead("magnetometer", for_s=300)]
    slow = tumbling | {"rate_deg_s": [0.1, -0.1, 0.1]}
    unsensed = filtered(sensed({"sun": SUN}, slow | FINE, 0.08, faults=blind), 10)
    assert not unsensed.is_known.any()
    assert np.degrees(np.linalg.norm(unsensed.truth["rate"][-1])) < 0.04
    flight = filtered(sensed({"sun": SUN}, tumbling, 0.5, 2))
    assert np.degrees(np.linalg.norm(flight.truth["rate"][flight.is_known.argmax()])) > 2
    assert_consistent(flight, 900)


def test_a_late_tracker_is_as_good_as_its_bounds_through_slews():
    late = TRACKER | {"latency_s": 20, "period_s": 6, "max_rate_deg_s": 1}
    flown = sensed({"star_tracker": late}, FINE, 3)
    flight = filtered(flown, 7)
    is_fixed = flight.commands["attitude_sources"] & Used.STAR_TRACKER > 0
    assert np.degrees(np.linalg.norm(flight.truth["rate"][is_fixed], axis=1)).max() > 0.2
    assert np.median(flight.errors_deg[is_fixed]) < 0.03
    assert_consistent(flight, 600)
    assert np.radians(flight.errors_deg[flight.truth["time"] > 600].max()) < knowledge(flown)


@pytest.mark.parametrize(
    ("fault", "unused"),
    [
        (dead("tracker", 600), Used.STAR_TRACKER),
        (dead("magnetometer", 600), Used.MAGNETOMETER),
        (dead("sun-sensor", 600), Used.SUN_SENSORS),
        (dead("gyro", 600, for_s=300), 0),
    ],
)
def test_it_goes_on_without_a_dead_sensor(fault, unused):
    flight = filtered(sensed(BOTH, COARSE, 0.6, faults=[fault]), 7)
    used, is_late = flight.commands["attitude_sources"] & unused, flight.truth["time"] >= 600
    assert not used[is_late].any() and (used.any() or not unused)
    assert np.abs(flight.commands["dipole"][is_late]).max() > 0  # by the model's field, if need be
    assert_consistent(flight, 600)


@pytest.mark.parametrize("sensors", [{"sun": SUN}, {"star_tracker": TRACKER}], ids=list)
def test_it_recovers_when_the_sail_is_turned_behind_its_back(sensors):
    flown = sensed(sensors, FINE | {"pointing_deg": 5})
    simulation = Simulation(flown, design_to_fly(flown))
    simulation.run(900)
    status, true = simulation.core.avionics.whole[0].status, simulation.plant.true_states[0]
    assert status.attitude_restarts == 0
    true["quaternion"] = np.roll(true["quaternion"], 1)
    simulation.run(900)
    assert status.attitude_restarts == 1
    assert not simulation.core.command.events & Event.ATTITUDE_UNKNOWN
    assert abs(status.attitude_estimate @ true["quaternion"]) > np.cos(np.radians(1))


def test_the_pauses_keep_the_rods_out_of_the_readings_and_the_expected_torque_right():
    flown = sensed(BOTH | {"rod_interference": {"decay_s": 0.2}}, FINE | {"rate_deg_s": [1, 0, 0]})
    simulation = Simulation(flown, design_to_fly(flown))
    loop, status = simulation.core.attitude.block[0], simulation.core.avionics.whole[0].status
    pauses, taken = [], 0
    for _ in range(60):
        true = simulation.plant.true_states.copy()[0]
        simulation.run(1)
        taken += bool(status.attitude_sources & Used.MAGNETOMETER)
        pauses.append(float(status.rod_pause))
        torque = (1 - status.rod_pause / 2) * np.cross(loop.actuation.dipole, true["field"])
        assert loop.memory.unloading.torque == pytest.approx(torque, abs=2e-6)
    assert pauses[:10] == pytest.approx([0] * 8 + [0.2 * np.log(20_000 / 0.05) - 2, 2])
    assert 4 <= taken <= 6  # one in each cycle, once there is an attitude


@pytest.mark.parametrize(("claimed", "passes"), [(1, True), (0.3, False)])
def test_the_check_fails_a_filter_that_is_told_too_little_of_its_noise(claimed, passes):
    flown = sensed(BOTH, FINE)
    design = design_to_fly(flown)
    settings = design.table.sections["attitude_sensors"].copy()
    settings.tracker.noise[:] *= claimed
    loop = design.table.attitude.copy()
    loop.noise.gyro *= claimed
    sections = {**design.table.sections, "attitude_sensors": settings}
    design = replace(design, table=replace(design.table, attitude=loop, sections=sections))
    checks = {check.name: check for check in Simulation(flown, design).finish().checks}
    assert checks["attitude filter"].passed == passes


def test_no_reading_makes_it_emit_nan_and_it_recovers_from_them_all():
    flown, stream = sensed(BOTH, COARSE), np.random.default_rng(0)
    design = design_to_fly(flown)
    core, plant = FlightCore(design.table), build_plant(flown, design)
    names = "rate field wheel_momenta sun_signals tracker_quaternion sun_age tracker_age position"
    values = [np.nan, np.inf, -np.inf, 0, 1, -1, 0.5, 9, 1e-30, 1e-5, 3e38]
    for step in range(2500):
        state = np.frombuffer(bytearray(plant.sense(step)), core.messages.state)
        for name in stream.choice(names.split(), 2 * (step < 1500)):
            state[name] = stream.choice(values, state[name].shape[1:] * (step % 2))
        command = np.frombuffer(bytearray(core.exchange(state.tobytes())), core.messages.command)
        assert all(np.isfinite(command[name]).all() for name in command.dtype.names), step
        plant.advance(command, step)
    assert not command["events"][0] & Event.ATTITUDE_UNKNOWN
    assert abs(command["attitude_estimate"][0] @ plant.true_states["quaternion"][0]) > 0.999


def test_a_checkpoint_carries_the_filter_on_exactly():
    flown = sensed(BOTH | {"star_tracker": TRACKER | {"latency_s": 6}}, COARSE)
    design = design_to_fly(flown)
    simulation, restarted = Simulation(flown, design), FlightCore(design.table)
    simulation.run(100)
    restarted.restore(simulation.core.memory())
    for step in range(100, 130):
        command = restarted.exchange(simulation.plant.sense(step))
        simulation.run(1)
        assert command == simulation.core.command_bytes()
