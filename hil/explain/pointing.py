"""The limits between the wanted normal and the commanded one."""

import math
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from gnc.actuators.attitude import point_sail
from gnc.events import Event, Mode
from gnc.records import Array, Record
from hil.explain.constraints import pointing_stage, stage_limits
from hil.explain.limit import (
    Limit,
    angle_deg,
    facing,
    normal_of,
    tilt_deg,
    turned_by,
    within_cone,
)
from hil.explain.rerun import CaughtStep, scaled


def mode_limits(caught: CaughtStep, last_guided: Record | None) -> list[Limit]:
    """Outside the guidance mode the law wants nothing, so its last command is the measure."""
    command = caught.guided.core.command
    if command.mode == Mode.GUIDANCE:
        return []
    name, text = "standby", "The board holds the attitude until it has had enough sound states."
    if command.mode == Mode.SAFE:
        holds = caught.before.core.vehicle.holds_when_safe
        does = "holds the attitude" if holds else "turns the sail edge-on"
        name, text = "safe mode", f"The law is set aside, and the board {does}."
    if last_guided is None:
        return [Limit(name, None, "deg", f"{text} The law has not steered yet.")]
    change = tilt_deg(last_guided["wanted_normal"], command.wanted_normal)
    since = f"This is measured from the law's last normal, at step {last_guided['step']}."
    return [Limit(name, change, "deg", f"{text} {since}")]


def pointing_limits(caught: CaughtStep) -> list[Limit]:
    is_adrift = caught.core.attitude and _why_adrift(caught)
    if (stage := pointing_stage(caught)) is not None and not is_adrift:
        return stage_limits(caught, stage)
    return _of_the_loop(caught) if caught.core.attitude else _of_the_executive(caught)


def _of_the_executive(caught: CaughtStep) -> list[Limit]:
    core, vehicle = caught.guided.core, caught.before.core.vehicle
    commanded = normal_of(core.command.quaternion)
    wanted, turn = core.command.wanted_normal, math.degrees(vehicle.max_turn)
    # A step with no slew limit shows where the sail is making for, and with which face.
    given: Any = map(tuple, (core.command.quaternion, wanted, core.executive.sunlight))
    attitude, normal, sunlight = given
    target = normal_of(np.array(point_sail(attitude, normal, sunlight, vehicle.max_cone, math.tau)))
    slew = (
        f"The sail may turn {turn:.6g}° in a step, which is {turn / vehicle.step:.6g}°/s,"
        " and stops this far short."
    )
    return [
        *_cone(wanted, target, core.executive.sunlight, vehicle.max_cone),
        *turned_by("slew", angle_deg(target, commanded), slew),
    ]


def _cone(wanted: Array, target: Array, sunlight: Array, cone: float, why: str = "") -> list[Limit]:
    text = (
        f"The normal aimed at is {tilt_deg(wanted, sunlight):.6g}° from the sunlight, and the"
        f" board's limit is {math.degrees(cone):.6g}°{why}."
    )
    return turned_by("cone", tilt_deg(wanted, target), text)


def _of_the_loop(caught: CaughtStep) -> list[Limit]:
    """With a rigid body, the commanded attitude is the reference that the wheels follow."""
    core, loop = caught.after
    commanded = normal_of(core.command.quaternion)
    if why := _why_adrift(caught):
        change = tilt_deg(core.command.wanted_normal, commanded)
        return [Limit("safe mode", change, "deg", f"{why}, so the wanted normal is not followed.")]
    base = loop.memory.reference.base
    aimed = target = _offset_normal(loop.settings, base, core.executive.time)
    limits = turned_by(
        "offset", angle_deg(normal_of(base), aimed), "One of attitude.slews turns the sail aside."
    )
    if core.vehicle.max_cone < math.pi / 2:
        cone, sunlight = core.vehicle.max_cone - loop.settings.cone_margin, core.executive.sunlight
        target = within_cone(aimed, facing(sunlight, commanded), cone)
        margin = f", with a margin of {math.degrees(loop.settings.cone_margin):.3g}° for tracking"
        limits += _cone(aimed, target, sunlight, cone, margin)
    name, text = _what_holds_back(caught)
    rate = math.degrees(np.linalg.norm(loop.memory.reference.rate))
    text += f" The reference turns at {rate:.4g}°/s, and is this far short."
    return limits + turned_by(name, angle_deg(target, commanded), text)


def _why_adrift(caught: CaughtStep) -> str:
    core, loop = caught.after
    if core.command.events & Event.CALIBRATING_GYRO:
        return "The sail coasts while the gyro's bias is measured"
    if not loop.memory.estimate.started:
        return "The attitude filter has no estimate and the wheels rest"
    if loop.memory.detumbling:
        return "The sail is being detumbled"
    if core.command.events & Event.ATTITUDE_UNKNOWN:
        return "The attitude is not known"
    has_too_few = loop.memory.cluster.spare < 0 and not core.command.events & Event.UNDERACTUATED
    return "The working wheels do not span three axes" if has_too_few else ""


def _offset_normal(settings: Record, base: Array, time: float) -> Array:
    due = np.flatnonzero(settings.slew_times[: settings.slews] <= time)
    if not len(due):
        return normal_of(base)
    return Rotation.from_quat(np.roll(base, -1)).apply(normal_of(settings.slew_offsets[due[-1]]))


def _what_holds_back(caught: CaughtStep) -> tuple[str, str]:
    """The limit to which the reference's rate is most sensitive."""
    core, loop = caught.after
    wheels, fastest = loop.settings.wheels, math.degrees(core.vehicle.max_turn / core.vehicle.step)
    candidates = {
        "loop.settings.bandwidth": (
            "bandwidth",
            f"The loop closes the last of a turn smoothly, at {loop.settings.bandwidth:.3g} rad/s.",
        ),
        "loop.memory.given_turn": (
            "slew",
            f"The sail may turn at {fastest:.6g}°/s, less a share for feedback.",
        ),
        "loop.settings.wheels.max_momentum": (
            "wheel slew limit",
            f"Wheels of {wheels.max_momentum:.4g} N m s have too little free momentum to turn it"
            " faster.",
        ),
        "loop.settings.wheels.max_torque": (
            "wheel acceleration",
            f"Wheels of {wheels.max_torque:.4g} N m limit how fast a turn starts and stops.",
        ),
    }

    def effect(path: str) -> float:
        rate = caught.again(scaled(path, 1.001)).loop.memory.reference.rate
        return float(np.linalg.norm(rate - loop.memory.reference.rate))

    return candidates[max(candidates, key=effect)]
