"""Solar Cruiser, and large sails that unload with a translator, panels or blades."""

import numpy as np
import pytest

from gnc.events import Event
from gnc.physics.constants import SOLAR_PRESSURE
from tests.support.attitude_flights import BY_SUNLIGHT, LARGE, exchanges, flown
from tests.support.scenarios import mission

CRUISER = "solar-cruiser"
PUBLISHED = {  # incidence and clock angle: the force in 1e-4 N, and the torque in µN m
    (17, 10): ([3.13, -0.56, 133.03], [208.78, -1493.80, -6.91]),
    (7.43, 25.57): ([1.33, -0.64, 143.46], [238.36, -628.25, -3.11]),
    (3.62, 61.96): ([0.34, -0.64, 145.39], [239.98, -161.19, -0.80]),
}
FINE_SENSORS = {
    "gyro": {"noise_deg_s": 1e-4, "bias_deg_s": 1e-3, "bias_walk_deg_s_sqrt_h": 1e-5},
    "attitude_sensor": {"noise_deg": 0.003},
}


def ray_at(incidence, clock):
    cone, clock = np.radians([incidence, clock])
    return np.array([np.sin(cone) * np.cos(clock), -np.sin(cone) * np.sin(clock), np.cos(cone)])


def hold_travel(flight):
    path = flight.truth["translator_path"]
    return path[-1] - path[flight.at(30_000)]


@pytest.mark.parametrize("angles", PUBLISHED)
def test_the_bent_sail_has_the_published_torques(angles):
    cruiser, ray = mission(CRUISER), ray_at(*angles)
    (areas, normals, centres), (b1, b2, b3) = (
        cruiser.attitude.facets,
        cruiser.sail.optics.coefficients,
    )
    cos = (normals @ ray)[:, None]
    forces = (
        SOLAR_PRESSURE / 0.988**2 * areas[:, None] * cos * (b1 * ray + (b2 * cos + b3) * normals)
    )
    force, torque = PUBLISHED[angles]
    assert 1e6 * np.cross(centres, forces).sum(axis=0) == pytest.approx(torque, abs=0.01 * 1493.8)
    assert 1e4 * forces.sum(axis=0) == pytest.approx(force, abs=0.01 * 145.39)


def test_solar_cruiser_slews_by_15_degrees_and_back():
    flight = flown(CRUISER)
    for time, angles in ((9000, (17, 10)), (19_000, (3.62, 61.96)), (59_000, (17, 10))):
        assert flight.rays[flight.at(time)] == pytest.approx(ray_at(*angles), abs=np.radians(0.3))
    # The translator's trim shows the torque that the truth gives at 17°.
    trim = 0.5 * 133.03e-4 * flight.truth["translator"][flight.at(9000)]
    assert 1e6 * trim == pytest.approx([1493.8, 208.78], abs=149)
    assert flight.outcomes["peak_wheel_fill"] < 0.8
    assert flight.pointing_deg < 0.001
    assert flight.rate_deg_s < 0.01
    assert hold_travel(flight) < 0.002


def test_noise_costs_the_translator_little_travel():
    flight = flown(CRUISER, attitude=FINE_SENSORS)
    assert flight.outcomes["peak_wheel_fill"] < 0.8
    assert hold_travel(flight) < 0.1


@pytest.mark.parametrize(("pitch", "fills"), [(39, False), (40, True), (-5, False), (-6, True)])
def test_the_largest_slew(pitch, fills):
    slews = [{"at_s": 10_000, "offset_deg": [0, pitch, 1]}, {"at_s": 20_000, "offset_deg": [0] * 3}]
    flight = flown(CRUISER, stride=1000, attitude={"slews": slews})
    assert (flight.outcomes["wheel_full_share"] > 0) == fills


@pytest.mark.parametrize("means", BY_SUNLIGHT)
def test_each_means_keeps_the_wheels_from_filling(means):
    example, changes = BY_SUNLIGHT[means]
    flight = flown(example, **changes)
    assert flight.outcomes["peak_wheel_fill"] < 0.3
    assert flight.pointing_deg < 0.01
    bare = flown(example, stride=1000, **changes | {"attitude": LARGE})
    assert bare.events & Event.WHEEL_FULL


@pytest.mark.parametrize("means", ["translator", "panels"])
def test_sunlight_detumbles_a_sail_with_no_rods(means):
    example, changes = BY_SUNLIGHT[means]
    tumbling = changes["attitude"] | {"rate_deg_s": [0.3, 0.2, 0.02]}
    sail = changes.get("sail", {}) | {"max_slew_deg_s": 0.05}
    flight = flown(example, **changes | {"attitude": tumbling, "sail": sail})
    assert not flight.is_guided[0] and flight.is_guided[flight.at(30_000) :].all()
    assert flight.outcomes["peak_wheel_fill"] < 0.9


def test_slow_blades_precess_a_rotor_no_faster_than_they_unload():
    example, changes = BY_SUNLIGHT["blades"]
    slewing = {"centre_of_pressure_m": [0, 0, 0], "slews": [{"at_s": 0, "offset_deg": [10, 0, 0]}]}
    changes = changes | {
        "actuators": {"max_blade_rate_deg_s": 0.1},
        "sail": {"max_slew_deg_s": 0.01},
    }
    flight = flown(example, **changes | {"attitude": changes["attitude"] | slewing})
    first, last = flight.truth["quaternion"][[0, -1]]
    assert 2 * np.degrees(np.arccos(first @ last)) > 6  # twice what the wheels alone could hold
    assert flight.outcomes["peak_wheel_fill"] < 0.9


def test_shared_panels_keep_their_number_and_their_limit_on_switches():
    example, changes = BY_SUNLIGHT["shared panels"]
    flight = mission(example, **changes)
    *_, commands, _ = exchanges(flight, 2000)
    bits, (low, high) = commands["panels"], flight.actuators.reflectivity
    share = (commands["reflectivity"] - low) / (high - low)
    assert np.bitwise_count(bits).mean() == pytest.approx(16 * share.mean(), abs=0.01)
    assert not (np.bitwise_count(bits) % 2).any()
    assert 0 < np.bitwise_count(bits[1:] ^ bits[:-1]).max() <= flight.actuators.panel_switches
    assert (bits >> 8 != bits & 255).any()


def test_blades_keep_to_their_pitch_and_rate():
    example, changes = BY_SUNLIGHT["blades"]
    flight = mission(example, **changes | {"actuators": {"max_blade_rate_deg_s": 0.02}})
    *_, commands, _ = exchanges(flight, 2000)
    blades, cyclic = commands["blades"].astype(float), commands["cyclic"].astype(float)
    peaks, moves = (
        np.abs(a).max(axis=1) + np.linalg.norm(b, axis=1)
        for a, b in ((blades, cyclic), (np.diff(blades, axis=0), np.diff(cyclic, axis=0)))
    )
    assert peaks.max() <= flight.actuators.max_pitch
    assert 0.4 < moves.max() / np.radians(0.04) <= 1
