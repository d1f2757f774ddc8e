"""The limits on the actuators. Most are measured by running the step again without them."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gnc.attitude.rotations import INSIDE
from gnc.events import Event, Mode
from gnc.guidance.tracking.records import (
    CONTROL,
    CONTROLS,
    GAIN,
    LIGHTNESS,
    REFLECTIVITY,
)
from gnc.messages.step import MAX_PANELS
from gnc.records import Array
from ground.mission.attitude import LOADED
from hil.board.estimates import EstimateReader
from hil.explain.limit import Limit
from hil.explain.rerun import CaughtStep, Edit, Parts, replaced, scaled

_ROUNDING = 1e-9
_AT_LIMIT = 1 - 1e-4
_TINY = 1e-9  # of a torque, which no limit of a wheel then touches
_SOLVING_LAWS = "mapping", "mpc"  # these have no control that stands before the limits


class _Actuator(NamedTuple):
    noun: str
    unit: str
    read: Callable[[Parts], Array]
    lifts: dict[str, Edit]  # by the limit's name, from the first that is applied to the last
    least: float = _ROUNDING  # the change that counts


def _ranged(name: str) -> _Actuator:
    path = f"core.vehicle.actuators.{name}"
    lifts = {
        f"{name} range": replaced(path, (-math.inf, math.inf)),
        f"{name} rate": replaced(f"{path}_change", math.inf),
    }
    return _Actuator(f"The {name}", "", lambda parts: np.array([parts.core.command[name]]), lifts)


def _pitches_deg(parts: Parts) -> Array:
    command = parts.core.command
    return np.degrees([*command.blades[:2], *command.cyclic], dtype=float)


_OF_FORCE = (
    _ranged("lightness"),
    _ranged("reflectivity"),
    _Actuator(
        "The two collective and two cyclic pitches",
        "deg",
        _pitches_deg,
        {
            "blade pitch range": replaced("core.vehicle.actuators.max_pitch", math.pi / 2),
            "blade pitch rate": replaced("core.executive.drive.blades_set", 0),
        },
        least=1e-3,  # as the range also bounds the steps of their solver
    ),
    _Actuator(
        "The number of panels that are on",
        "panels",
        lambda parts: np.array([int(parts.core.command.panels).bit_count()], float),
        {"panel switching": replaced("core.vehicle.actuators.pair_switches", MAX_PANELS)},
    ),
)
_OF_TORQUE = (
    _Actuator(
        "The dipole",
        "A m^2",
        lambda parts: parts.loop.actuation.dipole.astype(float),
        {"dipole": scaled("loop.settings.max_dipole", 1e9)},
    ),
    _Actuator(
        "The translator's target",
        "m",
        lambda parts: parts.loop.actuation.translator_target.astype(float),
        {"translator rate": scaled("loop.settings.translator.max_rate", 1e9)},
    ),
)


def actuator_limits(caught: CaughtStep) -> list[Limit]:
    limits = list(_within_the_law(caught))
    is_ours = bool(caught.core.attitude and not caught.core.attitude.part)  # the controller
    for actuator in _OF_FORCE + (_OF_TORQUE if is_ours else ()):
        limits += _lifted_in_turn(caught, actuator)
    if is_ours:
        limits += [*_of_the_translator(caught), *_of_the_wheels(caught)]
    return limits


def _lifted_in_turn(caught: CaughtStep, actuator: _Actuator) -> Iterator[Limit]:
    names, edits = list(actuator.lifts), list(actuator.lifts.values())
    values = [actuator.read(caught.again(*edits[i:])) for i in range(len(edits) + 1)]
    for name, free, held in zip(names, values, values[1:], strict=False):
        if (change := float(np.abs(free - held).max())) > actuator.least:
            text = f"{actuator.noun} would be {_listed(free)}, and is held to {_listed(held)}."
            yield Limit(name, change, actuator.unit, text)


def _listed(values: Array) -> str:
    return ", ".join(f"{value + 0.0:.6g}" for value in values)


def _within_the_law(caught: CaughtStep) -> Iterator[Limit]:
    """A tracking law keeps its controls in range itself, so the executive never sees the excess."""
    core = caught.guided.core
    if core.command.mode != Mode.GUIDANCE or not EstimateReader(caught.core).has_observed:
        return
    settings, memory = core.settings, core.memory
    gains = memory.row[GAIN : GAIN + 6 * CONTROLS].reshape(CONTROLS, 6)
    wanted = memory.trim - gains @ memory.error
    for j, control in enumerate(memory.controls):
        low, high = memory.row[CONTROL + j] + np.array([settings.low[j], settings.high[j]])
        if high == low or min(control - low, high - control) > 1e-6 * (high - low):
            continue
        name, noun, scale = "feedback range", f"attitude control {j + 1}", 1.0
        if j == LIGHTNESS:
            name, noun, scale = "lightness range", "lightness", settings.lightness
        elif j == REFLECTIVITY:
            name, noun = "reflectivity range", "reflectivity"
        end = "top" if high - control < control - low else "bottom"
        text = f"The law holds its {noun} at the {end} of the range that it is given."
        if caught.core.law.name in _SOLVING_LAWS:
            yield Limit(name, None, "", f"{text} It solves within that, so has no excess.")
        elif (change := float(abs(wanted[j] - control) / scale)) > _ROUNDING:
            yield Limit(name, change, "", f"{text} Its feedback asks for this much beyond it.")


def _of_the_translator(caught: CaughtStep) -> Iterator[Limit]:
    loop = caught.after.loop
    travel = loop.settings.translator.travel
    if travel and np.abs(loop.actuation.translator_target).max() > (1 - 1e-4) * travel:
        text = f"The translator is at the end of its {travel:.4g} m, and its aim stops there too."
        yield Limit("translator travel", None, "m", text)


def _of_the_rods(caught: CaughtStep, torques: Array, momenta: Array) -> Iterator[Limit]:
    """And of the wheels beside them, which do not span three axes."""
    loop = caught.after.loop
    dipoles, cluster = loop.settings.max_dipole, loop.memory.cluster
    for axis in np.flatnonzero(np.abs(loop.actuation.dipole) > _AT_LIMIT * dipoles):
        text = f"The {'XYZ'[axis]} rod gives all of its {dipoles[axis]:.4g} A m²."
        yield Limit("dipole", None, "A m^2", text)
    for i in np.flatnonzero(cluster.axes.any(axis=1)).tolist():
        if abs(loop.actuation.wheel_torques[i]) > _AT_LIMIT * torques[i]:
            text = f"Wheel {i + 1} gives all of its {torques[i]:.4g} N m."
            yield Limit("wheel torque", None, "N m", text)
        if abs(cluster.momenta[i]) > LOADED * momenta[i]:
            text = f"Wheel {i + 1} is near its {momenta[i]:.4g} N m s, so the rods take its part."
            yield Limit("wheel momentum", None, "N m s", text)


def _of_the_wheels(caught: CaughtStep) -> Iterator[Limit]:
    loop = caught.after.loop
    wheels, cluster = loop.settings.wheels, loop.memory.cluster
    if loop.memory.steps == caught.before.loop.memory.steps:  # the wheels were left to rest
        return
    limits = loop.actuators.limits
    torques = np.where(limits.torques, limits.torques, wheels.max_torque)
    momenta = np.where(limits.momenta, limits.momenta, wheels.max_momentum)
    if caught.after.core.command.events & Event.UNDERACTUATED:
        yield from _of_the_rods(caught, torques, momenta)
        return
    # Each wheel's plain share: too small for a limit, with empty wheels and none to spare.
    shares = caught.again(
        scaled("loop.memory.cluster.inverse", _TINY),
        replaced("loop.memory.cluster.momenta", 0.0),
        replaced("loop.memory.cluster.spare", min(cluster.spare, 0)),
    ).loop.memory.cluster.torques
    wanted = np.where(cluster.axes.any(axis=1), shares / _TINY, 0.0)
    busiest = int(np.abs(wanted / torques).argmax())
    if (asked := float(abs(wanted[busiest]))) > (most := float(INSIDE * torques[busiest])):
        text = (
            f"Wheel {busiest + 1} is asked for {asked:.4g} N m, and gives {torques[busiest]:.4g}."
            " Every wheel's torque is cut in that proportion."
        )
        yield Limit("wheel torque", asked - most, "N m", text)
        wanted *= most / asked
    reached = np.abs(cluster.momenta + caught.after.core.vehicle.step * cluster.torques)
    full = np.flatnonzero(reached > (1 - 1e-3) * momenta) + 1
    dropped = float(np.linalg.norm((wanted - cluster.torques) @ cluster.axes))
    if len(full) and dropped > 1e-6 * wheels.max_torque:
        which = f"Wheel {full[0]} is" if len(full) == 1 else f"Wheels {_listed(full)} are"
        held = ", ".join(dict.fromkeys(f"{limit:.4g}" for limit in momenta[full - 1]))
        text = f"{which} full at {held} N m s, so this much torque is dropped."
        yield Limit("wheel momentum", dropped, "N m", text)
