"""Apply the actuators' range and rate limits to the lightness and reflectivity a law asks for."""

import math

from gnc.actuators.heliogyro import blade_pitches
from gnc.actuators.panels import switch_panels
from gnc.jit import kernel
from gnc.messages.step import MAX_BLADES, MAX_PANELS, Command
from gnc.physics.quaternions import into_body, load_quaternion
from gnc.physics.vectors import Vector
from gnc.records import Array, Struct, array, scalar
from gnc.vehicle import Actuators, Vehicle, film_coefficients


class Drive(Struct):
    """Where the actuators are."""

    lightness: float
    reflectivity: float
    pitches: Array = array(3, "The collective, and the two cyclic ones", "rad")
    blades_set: int
    lit_pairs: int
    owed: float = scalar("The rounding error that the panels carry to the next step")


_INSIDE = 1 - 1e-5  # keeps pitches within their limits once rounded to single precision


def reset_drive(actuators: Actuators, drive: Drive) -> None:
    for name, most in (("blades", MAX_BLADES), ("panels", MAX_PANELS)):
        if actuators[name] not in range(0, most + 1, 2):
            raise ValueError(f"the number of {name} must be even, and at most {most}")
    low, high = actuators.reflectivity
    if not (0 < actuators.lightness[0] <= 1 <= actuators.lightness[1] and low <= 0 <= high):
        raise ValueError("the actuators' ranges must include their nominal values")
    drive.lightness = 1.0
    drive.lit_pairs = round(actuators.panels / 2 * -low / (high - low or 1))


@kernel
def drive_actuators(vehicle: Vehicle, drive: Drive, sunlight: Vector, command: Command) -> None:
    """Limit the command's lightness and reflectivity, and fill in its blades and panels."""
    actuators = vehicle.actuators
    drive.lightness = command.lightness = _limited(
        command.lightness, drive.lightness, actuators.lightness, actuators.lightness_change
    )
    bounds = actuators.reflectivity
    drive.reflectivity = command.reflectivity = _limited(
        command.reflectivity, drive.reflectivity, bounds, actuators.reflectivity_change
    )
    low, high = bounds[0], bounds[1]
    if actuators.panels and high > low:
        share = (drive.reflectivity - low) / (high - low)
        command.panels, drive.lit_pairs, drive.owed = switch_panels(
            actuators.panels, share, drive.owed, drive.lit_pairs, actuators.pair_switches
        )
    if actuators.blades:
        ray = into_body(load_quaternion(command.quaternion), sunlight)
        _pitch_blades(vehicle, drive, ray, command)


@kernel
def _limited(wanted: float, now: float, bounds: Array, change: float) -> float:
    wanted = now if math.isnan(wanted) else wanted
    return min(max(wanted, bounds[0], now - change), bounds[1], now + change)


@kernel
def _pitch_blades(vehicle: Vehicle, drive: Drive, ray: Vector, command: Command) -> None:
    actuators, pitches = vehicle.actuators, drive.pitches
    b = film_coefficients(vehicle, drive.reflectivity)
    across = math.sqrt(ray[0] * ray[0] + ray[1] * ray[1])
    share = drive.lightness / actuators.lightness[1]  # flat blades give the most
    collective, cyclic = blade_pitches(
        b, math.atan2(across, abs(ray[2])), share, _INSIDE * actuators.max_pitch
    )
    cyclic *= math.copysign(1.0, ray[2]) / (across + 1e-300)
    moves = collective - pitches[0], cyclic * ray[1] - pitches[1], -cyclic * ray[0] - pitches[2]
    largest = abs(moves[0]) + math.sqrt(moves[1] ** 2 + moves[2] ** 2)
    allowed = max(actuators.pitch_change - 2e-7, 0.0) if drive.blades_set else math.inf
    for i in range(3):
        pitches[i] += moves[i] * min(1.0, allowed / (largest + 1e-300))
    drive.blades_set = 1
    for blade in range(actuators.blades):
        command.blades[blade] = -pitches[0] if blade % 2 else pitches[0]
    command.cyclic[0], command.cyclic[1] = pitches[1], pitches[2]
