"""What is refused of Sun sensors and star trackers, and what a design foresees of them."""

import pytest

from ground import InputError
from ground.design.avionics.advice import Designed
from ground.design.avionics.attitude_sensors import advice
from ground.designing import design_to_fly, start_of
from hil.flight.in_process import Simulation
from tests.support.attitude_filtering import COARSE, FINE, SUN, TRACKER, filtered, sensed
from tests.support.attitude_flights import BY_SUNLIGHT
from tests.support.scenarios import mission


def near_l1(sensors, **changes):
    example, keys = BY_SUNLIGHT["translator"]
    return mission(
        example, **keys | {"sensors": sensors, "attitude": keys["attitude"] | FINE} | changes
    )


def advice_on(flown):
    design = design_to_fly(flown)
    state, normal, _ = start_of(flown, design)
    return advice(flown, Designed(design.table, state, normal, design.path, {}))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mission("leo-climb", sensors={"sun": SUN}), "sensors.sun: .* needs an .attitude."),
        (lambda: near_l1({"sun": SUN}), "sensors.sun: .* turn about the sunlight"),
        (lambda: near_l1({"sun": SUN | {"albedo": 0.2}, "star_tracker": TRACKER}), "sun.albedo"),
        (
            lambda: sensed({"sun": SUN | {"normals": [[1, 0, 0], [0, 0, 0]]}}, {}),
            "sensor 2 is zero",
        ),
        (lambda: sensed({"star_tracker": TRACKER | {"latency_s": 63}}, {}), "latency_s: .* 62 s"),
        (lambda: sensed({"rod_interference": {"decay_s": 1}}, {}), "rod_interference: it needs"),
        (
            lambda: sensed({"sun": SUN}, {}, faults=[{"kind": "dead-tracker", "at_step": 1}]),
            "a dead-tracker needs sensors.star_tracker",
        ),
        (
            lambda: sensed(
                {"sun": SUN}, {}, faults=[{"kind": "dead-sun-sensor", "at_step": 1, "sensor": 6}]
            ),
            "only 5 Sun sensors",
        ),
    ],
)
def test_what_cannot_work_is_refused_by_name(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("sensors", "body", "faults", "cause"),
    [
        ({"star_tracker": TRACKER}, FINE, [], None),
        ({"sun": SUN}, COARSE, [], None),
        ({"sun": SUN}, COARSE | {"pointing_deg": 0.3}, [], "attitude.pointing_deg is 0.3°"),
        ({"sun": SUN}, COARSE, [{"kind": "dead-magnetometer", "at_step": 0}], "needs 15° to steer"),
    ],
)
def test_a_design_foretells_sensors_that_are_too_coarse(sensors, body, faults, cause):
    flown = sensed(sensors, body, 1 if faults else 4, faults=faults)
    failures, flight = advice_on(flown).failures, filtered(flown)
    worst = flight.errors_deg[flight.is_known].max() if flight.is_known.any() else 180
    assert (worst > body.get("pointing_deg", 2)) == bool(cause) == bool(failures)
    assert all(cause in failure for failure in failures)


@pytest.mark.validate
def test_far_from_a_planet_a_tracker_that_faces_the_sun_is_foretold_and_searches_for_stars():
    sound, blinded = (
        near_l1({"star_tracker": TRACKER | {"boresight": [0, 0, z]}}) for z in (1, -1)
    )
    assert not advice_on(sound).failures
    assert "the Sun blinds the tracker" in advice_on(blinded).lines[1]
    flight = filtered(blinded)
    assert 120 < flight.truth["time"][flight.is_known.argmax()] < 3600
    for flown in (sound, blinded):
        assert all(
            check.passed for check in Simulation(flown, design_to_fly(flown)).finish().checks
        )
