"""Judge a leg with a target orbit: it has arrived, has left again, or is still on its way."""

from functools import partial

import numpy as np

from ground.astro.timescales import DAY
from ground.design.orbit.restart import restarted
from ground.design.orbit.tolerance import Aim
from ground.design.transfer.search import Transfer
from ground.mission.element_keys import KEYS
from hil.judge.allowance import is_commanded_away
from hil.judge.steering import IDLE_ATTITUDES, unsteered
from hil.judge.verdict import Finding, Status, finding, status_of
from hil.regimes.orbit.judge.elements import Series, errors_of
from hil.regimes.orbit.judge.first_arc import judge_first_arc
from hil.regimes.orbit.judge.keeping import target_stays
from hil.regimes.orbit.judge.leg import WHOLE_ORBIT, Leg
from hil.regimes.orbit.judge.ways import StraightWay, TransferWay, Way


def judge_approach(leg: Leg, must_arrive: bool) -> list[Finding]:
    aims = [aim for aim in leg.aims if not aim.is_held]
    since, left = target_stays(leg, aims)
    way = TransferWay(leg, aims, leg.transfer) if leg.transfer else StraightWay(leg, aims)
    if left is not None:
        found = [finding("left-target", "missed", left)]
    elif since is not None:
        found = [finding("on-target", "met", since, share_of_plan=way.share_on_arrival(since))]
    elif leg.revolutions < WHOLE_ORBIT:
        found = judge_first_arc(leg, partial(_transfer_of, leg))
    else:
        found = _judge_way(leg, way)
        may_lead_away = status_of(found) == "missed" and not (leg.transfer or must_arrive)
        if may_lead_away and (transfer := _transfer_of(leg)):
            found = _judge_way(leg, TransferWay(leg, aims, transfer))
    ends = leg.series([leg.first, leg.last])
    return found + [_error(aim, ends, shows_start=since is None) for aim in aims]


def _judge_way(leg: Leg, way: Way) -> list[Finding]:
    """Over the whole leg, and over its last quarter or its last orbit."""
    least, share = leg.least_share, way.share(leg.first)
    status: Status = "missed" if share is not None and share < least else "on-course"
    made = {"share_of_plan": share, "least_share": least, "days": (leg.end - leg.start) / DAY}
    made["planned_days"] = way.duration and way.duration / DAY
    found = [finding("approach", status, leg.end if status == "missed" else None, **made)]
    if status == "missed":
        return found
    if neglected := way.neglected():
        return found + [
            finding("neglected", "missed", leg.end, element=aim.name, share_of_plan=own)
            for aim, own in neglected
        ]
    if way.has_strayed():
        return [*found, finding("strayed", "missed", leg.end)]
    laps = leg.orbits.revolutions
    late = np.searchsorted(laps, laps[leg.last] - max(leg.revolutions / 4, 1), "right") - 1
    late = max(int(late), leg.first)
    since = leg.orbits.times[late]
    late_share = None if is_commanded_away(leg.mission, since, leg.end) else way.share(late)
    if late_share is not None and late_share < least:
        return [*found, finding("stalled", "missed", since, late_share=late_share)]
    # A sail may wait as planned, once it has shown that it steers.
    idle = IDLE_ATTITUDES * (late_share is not None or share is None)
    return found + unsteered(leg.mission, leg.true_states, leg.board_log, since, idle)


def _transfer_of(leg: Leg) -> Transfer | None:
    """For an upload, which the board plans itself, the one that the ground would have designed."""
    from ground.regimes.orbit.tables.transfer import design_transfer, flies_least_time

    if not leg.first:
        return leg.transfer
    start = leg.true_states[0]
    mission = restarted(leg.mission, leg.start, start["position"], start["velocity"])
    is_planned = mission.orbit.e < 1 and flies_least_time(mission)
    return design_transfer(mission).path if is_planned else None


def _error(aim: Aim, ends: Series, shows_start: bool) -> Finding:
    first, last = errors_of(aim, ends)
    value = ends[KEYS[aim.name]][-1] if len(aim.values) == 1 else None
    errors = {"error": last, "first_error": first if shows_start else None}
    named = {"element": aim.name, "key": aim.key, "tolerance": aim.tolerance}
    return finding("error", value=value, **named, **errors)
