"""Pointing constraints, from a scenario's keys."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gnc.pointing.records import MAX_LIMITS
from ground.design.pointing.room import SUN, coasting_track, least_room, room_anywhere
from ground.mission.common import Mission
from ground.mission.pointing import Constraint, Pointing
from ground.sections.directions import build_stations, direction_named, unit_axis
from ground.sections.idle import Idle
from ground.sections.keys import Scenario
from ground.sections.pointing_keys import ConstraintSection
from ground.sections.problems import KeyProblem

_DARK_BACK = Constraint("sail.back_in_sunlight", np.array([0.0, 0.0, 1.0]), SUN, math.pi / 2)


def build(scenario: Scenario, mission: Mission) -> Mission:
    """Raises KeyProblem."""
    build_stations(scenario, mission)
    mission = replace(mission, warnings=(*mission.warnings, *_idle_stations(scenario)))
    constraints = [
        _constraint(scenario, mission, section, f"constraint {number}")
        for number, section in enumerate(scenario.constraints, 1)
    ]
    constraints += [] if mission.sail.back_in_sunlight else [_DARK_BACK]
    if sum(len(each.keep_outs) for each in constraints) > MAX_LIMITS:
        raise KeyProblem(
            "constraints",
            f"the board keeps at most {MAX_LIMITS} bounds. Each min_deg and max_deg is one, and so"
            " is sail.back_in_sunlight = false.",
        )
    if constraints:
        mission = replace(
            mission, pointing=Pointing(tuple(constraints), _room(mission, constraints))
        )
    if (
        mission.attitude
        and mission.attitude.slews
        and (mission.needs_pointing or scenario.commands)
    ):
        raise KeyProblem(
            "attitude.slews",
            "an offset needs the roll to stay as it is, and the board chooses the roll where there"
            " are constraints, [power], [[commands]] or a face to keep lit. Use a command with"
            ' do = "point".',
        )
    return mission


def _constraint(
    scenario: Scenario, mission: Mission, section: ConstraintSection, name: str
) -> Constraint:
    axis = unit_axis(section.axis, "constraints.axis")
    direction = direction_named(scenario, mission, section.to, "constraints.to")
    least, most = section.min_deg or 0.0, 180.0 if section.max_deg is None else section.max_deg
    if not least and most == 180:
        raise KeyProblem(
            "constraints", f"{name} forbids nothing. Give a min_deg above 0 or a max_deg below 180."
        )
    if least >= most:
        raise KeyProblem(
            "constraints.min_deg" if least else "constraints.max_deg",
            f"{name} leaves no room, from {least:g}° to {most:g}°. No sail points exactly, so give"
            " a range of a few degrees.",
        )
    if section.only_in_view and not direction.station:
        raise KeyProblem("constraints.only_in_view", f"{name} is not measured to a station.")
    angles = math.radians(least), math.radians(most)
    return Constraint(name, axis, direction, *angles, section.only_in_view)


def _room(mission: Mission, constraints: list[Constraint]) -> float:
    track = coasting_track(mission)
    room = least_room(mission, constraints, track) if track else room_anywhere(mission, constraints)
    if room.conflicting:
        raise KeyProblem("constraints", room.refusal())
    return room.angle


def _idle_stations(scenario: Scenario) -> Iterator[str]:
    pointed_at = {command.to.lower() for command in scenario.commands if command.to}
    for station in scenario.stations:
        name = station.name.lower()
        uses = [each.only_in_view for each in scenario.constraints if each.to.lower() == name]
        if name in pointed_at:
            continue
        if not uses:
            remedy = "it needs a constraint or a command whose `to` names it"
            yield str(Idle("stations", remedy, f' in "{station.name}"'))
        elif "min_elevation_deg" in station.model_fields_set and not any(uses):
            remedy = "its constraints hold at all times. It needs one with only_in_view = true"
            yield str(Idle("stations.min_elevation_deg", remedy, f' in "{station.name}"'))
