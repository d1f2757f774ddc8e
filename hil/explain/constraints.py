"""What the pointing stage put between the wanted normal and the commanded one."""

import math

import numpy as np

from gnc.events import Event
from gnc.messages.pointing import Steering
from gnc.pointing.directions import Kind
from gnc.pointing.records import Pointing
from gnc.records import Record
from ground.mission.pointing import axis_name
from hil.explain.limit import Limit, angle_deg, normal_of, tilt_deg, turned_by
from hil.explain.rerun import CaughtStep

_SLIGHT_DEG = 1e-4  # the status is in single precision


def pointing_stage(caught: CaughtStep) -> Pointing | None:
    """As the step left it, if the table has one."""
    return next((x.whole[0] for x in caught.core.stages if x.name == "pointing"), None)


def stage_limits(caught: CaughtStep, stage: Pointing) -> list[Limit]:
    command, guided = caught.commands[0], caught.guided.core.command
    steering, given_up = int(command["steering"]), math.degrees(command["given_up"])
    who = "A stored command" if command["events"] & Event.COMMANDED else "The battery's charge"
    changed = tilt_deg(guided.wanted_normal, command["wanted_normal"])
    limits = turned_by("request", changed, f"{who} has put another normal in the law's place.")
    binding = _binding(stage, int(command["binding"]))
    margin = f"with a margin of {math.degrees(command['constraint_margin']):.3g}°"
    if steering & Steering.REQUESTED:
        text = f"{who} asks for an attitude, which comes before the wanted normal."
        limits.append(Limit("request", given_up, "deg", text))
    if command["events"] & Event.CONSTRAINED:
        text = f"No roll meets the aim and keeps {binding}, {margin}."
        if not binding or stage.memory.is_held:
            text = "The constraints bar the way to the aim, or would shut the sail in there."
        change = None if steering & Steering.REQUESTED else given_up
        limits.append(Limit("constraint", change, "deg", text))
    elif binding and given_up > _SLIGHT_DEG and not steering & Steering.REQUESTED:
        limits.append(Limit("cone", given_up, "deg", f"The board keeps {binding}."))
    elif binding:
        limits.append(Limit("constraint", 0.0, "deg", f"Roll alone keeps {binding}, {margin}."))
    text = "The sail is on its way, within its limits of rate and braking for the constraints."
    if steering & Steering.ESCAPING:
        text = "The sail is in breach of a constraint, and gets out before it steers."
    elif steering & Steering.DETOUR:
        text = "The straight way is barred, so the slew goes round a constraint."
    short = angle_deg(normal_of(stage.memory.target), normal_of(command["quaternion"]))
    return limits + turned_by("slew", short, f"{text} The normal is this far short.")


def _binding(stage: Pointing, bits: int) -> str:
    count = stage.settings.count
    names = [_described(stage.settings.limits[i]) for i in range(count) if bits >> i & 1]
    return ", and ".join(names + ["the normal within the cone limit"] * bool(bits >> count))


def _described(limit: Record) -> str:
    """As the board has it, with the error of its direction."""
    direction, least = limit["direction"], math.degrees(limit["least"])
    place = "a station" if np.any(direction["spin"]) else "the nadir"
    names: dict[int, str] = {Kind.SUN: "the Sun", Kind.VELOCITY: "the velocity"}
    to = names.get(int(direction["kind"]), place)
    if least > 90:
        return f"{axis_name(-limit['axis'])} within {180 - least:.4g}° of {to}"
    return f"{axis_name(limit['axis'])} at least {least:.4g}° from {to}"
