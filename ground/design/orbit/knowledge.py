"""How well a board on real sensors will know its orbit and the time.

An error f in the acceleration along the track grows, over many orbits, as 1.5 f t². It is largest
before the second measurement, while the filter has yet to learn the sail's thrust and drag.
"""

import math

from gnc.orbit_sensors.records import ACROSS, GROWTH_TIME
from ground.design.orbit.strength import drag_strength, epoch_acceleration
from ground.mission.common import Mission
from ground.mission.orbit import OrbitMission

# The mean acceleration along the track: over ε, and over the drag of a sail that meets the flow.
_THRUST_SHARE, _DRAG_SHARE = 0.55, 0.35
_STEERED_DRAG_SHARE = 0.1  # of a law that knows of the drag


def in_orbit(mission: Mission) -> OrbitMission:
    return mission.require(OrbitMission, "orbit sensors serve a mission round one body.")


def clock_error(mission: Mission) -> float:
    """The largest that the board is left with, in s."""
    assert mission.orbit_sensors
    clock, gnss, span = mission.orbit_sensors.clock, mission.orbit_sensors.gnss, mission.duration
    if gnss:
        return gnss.pulse_noise + abs(clock.drift) * (gnss.period + gnss.latency) * mission.step
    steady = max(abs(clock.offset), abs(clock.offset + clock.drift * span))
    return steady + math.sqrt(clock.wander * span**3 / 3)


def position_error(mission: Mission) -> float:
    """In m, at its largest if no measurement is missed; 0 for a board that is sent its state."""
    if not mission.orbit_sensors:
        return 0.0
    mission = in_orbit(mission)
    speed = math.tau * mission.orbit.a / mission.orbit.period
    return math.hypot(predicted_error(mission, first_wait(mission)), speed * clock_error(mission))


def element_error(mission: OrbitMission, name: str = "e") -> float:
    """That element sets alone leave: in a, as a share of it; or else in the shape or the plane."""
    sensors = mission.orbit_sensors
    if sensors is None or sensors.gnss or sensors.tle is None:
        return 0.0
    if name == "a":
        drift = 1.5 * math.tau * mission.orbit.a * GROWTH_TIME / mission.orbit.period
        return sensors.tle.position_error / drift
    return ACROSS * sensors.tle.position_error / (mission.orbit.a * (1 - mission.orbit.e))


def first_wait(mission: OrbitMission) -> float:
    """The age of the first measurement as the second comes."""
    assert mission.orbit_sensors
    gnss, tle = mission.orbit_sensors.gnss, mission.orbit_sensors.tle
    waits = [gnss.period + gnss.latency] if gnss else []
    waits += [(tle.age // tle.period + 1) * tle.period] if tle else []
    return min(mission.step * min(waits), mission.duration)


def predicted_error(mission: OrbitMission, span: float) -> float:
    assert mission.orbit_sensors
    gnss, tle, orbit = mission.orbit_sensors.gnss, mission.orbit_sensors.tle, mission.orbit
    minds_drag = mission.guidance.is_guided and mission.guidance.law != "on-off"
    share = _STEERED_DRAG_SHARE if minds_drag else _DRAG_SHARE
    drag = share * drag_strength(mission) * orbit.body.mu / orbit.a**2
    thrust = _THRUST_SHARE * epoch_acceleration(mission)
    force = math.hypot(mission.navigation.thrust * thrust, mission.navigation.drag * drag)
    gain = 1 + 2 * min(span / orbit.period, 1)  # gravity trebles a drift along the track
    firsts = [math.hypot(gnss.position_noise, gain * span * gnss.velocity_noise)] if gnss else []
    firsts += [tle.position_error * math.hypot(1, span / GROWTH_TIME)] if tle else []
    return math.hypot(min(firsts), 0.5 * gain * force * span**2)
