"""What every law knows about the spacecraft and its Sun: the first section of a flight table."""

import numpy as np

from gnc.jit import kernel
from gnc.physics.constants import AU
from gnc.physics.sun import SunSeries
from gnc.physics.vectors import Vector, combine, dot, load
from gnc.records import Array, Struct, array, scalar


class Actuators(Struct):
    lightness: Array = array(2, "The least and the most, as shares of the nominal")
    lightness_change: float = scalar("The most in one step")
    reflectivity: Array = array(2, "The least and the most, less the nominal")
    reflectivity_change: float = scalar("The most in one step")
    b_slope: Array = array(3, "The force coefficients' change with reflectivity")
    blades: int = scalar("0 for a lightness that is continuous")
    max_pitch: float = scalar("The limit of a blade's pitch", "rad")
    pitch_change: float = scalar("The most in one step", "rad")
    panels: int = scalar("0 for a reflectivity that is continuous")
    pair_switches: int = scalar("How many opposite pairs of panels may switch in one step")


class Vehicle(Struct):
    step: float = scalar("The time between states", "s")
    b: Array = array(3, "The film's force coefficients")
    push: float = scalar("ε, the solar radiation pressure at 1 au times area over mass", "m/s^2")
    push_follows_sun: int = scalar("1 if ε falls with the square of the distance from the Sun")
    max_cone: float = scalar("The cone limit; π/2 for none", "rad")
    max_turn: float = scalar("The largest slew in one step; π for no limit", "rad")
    sun: SunSeries = scalar("The Sun's ellipse round the centre")
    actuators: Actuators = scalar("The ranges and rates of the blades and panels")
    least_radius: float = scalar("A position nearer the centre is impossible", "m")
    largest_jump: float = scalar("How far a position may be from where the last state led", "m")
    holds_when_safe: int = scalar("1 to keep the attitude in the safe mode; 0 to turn edge-on")
    silence: float = scalar("The time with no request that means a lost link", "s")


@kernel
def radiation_acceleration(vehicle: Vehicle, to_sun: Vector) -> float:
    """ε in m/s², at the distance |to_sun| from the Sun if it follows the inverse-square law."""
    if not vehicle.push_follows_sun:
        return vehicle.push
    return vehicle.push * AU * AU / dot(to_sun, to_sun)


@kernel
def film_coefficients(vehicle: Vehicle, added_reflectivity: float) -> Vector:
    return combine(1.0, load(vehicle.b), added_reflectivity, load(vehicle.actuators.b_slope))


def check_vehicle(vehicle: Vehicle) -> None:
    for name in ("step", "push", "max_cone", "max_turn"):
        if not vehicle[name] > 0:
            raise ValueError(f"the vehicle's {name} must be above zero")
    if not (vehicle.sun.a > 0 and 0 <= vehicle.sun.e < 1):
        raise ValueError("the Sun's path is not an ellipse")
    if not np.all(np.abs(vehicle.b) <= 2):
        raise ValueError("the sail's force coefficients are outside ±2")
