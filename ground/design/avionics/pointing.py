"""Pointing constraints: the flight table's section, and what to expect."""

import math

import numpy as np

from gnc.records import Record
from gnc.table import FlightTable
from ground.astro.timescales import DAY
from ground.design.attitude.knowledge import knowledge
from ground.design.avionics.advice import Advice, Designed
from ground.design.pointing.table import pointing_record
from ground.errors import InputError
from ground.mission.common import Mission

_NARROW = math.radians(10)  # of room, in which moving cones are apt to shut a sail in
_ASIDE = math.radians(2)
_SCATTER = 0.03  # of the gain, between a rehearsal and its flight


def section(mission: Mission, table: FlightTable) -> Record | None:
    return pointing_record(mission) if mission.needs_pointing else None


def advice(mission: Mission, design: Designed) -> Advice:
    """Raises InputError for constraints that conflict on a path that only the design could give."""
    if not (pointing := mission.pointing):
        return Advice()
    from ground.design.avionics.pointing_forecast import counted_clearances, most_given_up, troubles
    from ground.design.avionics.pointing_rehearsal import flown_span, rehearse
    from ground.design.pointing.cost import share_of_force
    from ground.design.pointing.progress import share_of_gain
    from ground.design.pointing.room import least_room

    unknown, room = knowledge(mission), pointing.room
    flown = rehearse(mission, design, unknown if mission.attitude_sensors else 0.0)
    if not mission.surroundings.period:
        if (found := least_room(mission, pointing.constraints, flown.track)).conflicting:
            raise InputError(f"constraints: {found.refusal()}")
        room = found.angle
    clearances, span = counted_clearances(mission, flown), float(flown.track.times[-1])
    share = share_of_force(mission, flown.track, flown.wanted, flown.quaternions)
    gain = share_of_gain(mission, flown.track, flown.quaternions)
    facts = {
        "room_deg": math.degrees(room),
        "rehearsed_s": span,
        "share_of_force": share,
        "share_of_gain": gain,
        "clearance_deg": {
            each.name: math.degrees(clear)
            for each, clear in zip(pointing.constraints, np.min(clearances, axis=1), strict=True)
        },
    }
    is_whole = span > 0.99 * flown_span(mission, design)
    rehearsal = "a rehearsal" + f" of the first {span / DAY:.3g} days" * (not is_whole)
    lines = [f"Constraints: some attitude always clears them by {math.degrees(room):.3g}°."]
    if share is not None:
        lines.append(
            f"In {rehearsal}, with its slews and any commands, the sail makes {100 * share:.1f} %"
            " of the force that guidance asks for."
        )
    found_troubles = list(troubles(mission, flown, clearances, unknown))
    warnings, failures = ([x.text for x in found_troubles if x.fails == y] for y in (False, True))
    # Commands have an allowance of their own, and the rest of a flight may make up for its start.
    if gain is not None and gain < (least := mission.guidance.least_progress) + _SCATTER:
        fails = is_whole and not mission.commands
        (failures if fails else warnings).append(
            f"guidance.change: in {rehearsal} the sail makes {100 * gain:.0f} % of the change that"
            f" it could, and the goal needs {100 * least:g} %. Widen the constraints, or let it"
            " slew faster"
        )
    is_moving = len({each.direction.name for each in pointing.constraints}) > 1
    if is_moving and room < _NARROW and not (is_whole or failures):
        warnings.append(
            f"constraints: they leave only {math.degrees(room):.2g}° of room at times, and may shut"
            f" the sail in. They held in {rehearsal}"
        )
    if not mission.surroundings.period and (given_up := most_given_up(mission, flown)) > _ASIDE:
        warnings.append(
            f"constraints: they turn the normal aside by up to {math.degrees(given_up):.2g}°, which"
            " the designed path does not allow for, so the goal may be missed"
        )
    return Advice(facts, tuple(lines), tuple(warnings), tuple(failures))
