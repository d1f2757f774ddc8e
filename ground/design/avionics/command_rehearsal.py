"""How near the sail came to what each stored command asks, in a rehearsal of the flight's start."""

import math

import numpy as np

from ground.design.avionics.pointing_rehearsal import Rehearsed
from ground.design.commands.turning import due_times
from ground.mission.common import Mission
from ground.mission.pointing import Constraint
from ground.mission.timeline import mission_timeline


def tried_until(mission: Mission, flown: Rehearsed) -> float:
    """A rehearsal with longer steps than the flight's says nothing of a slew."""
    times = flown.track.times
    return float(times[-1]) if times[-1] < 1.01 * mission.step * len(times) else 0.0


def worst_miss(
    mission: Mission, flown: Rehearsed, index: int, wish: Constraint
) -> tuple[float, float]:
    """The angle by which it was outside the wish, negative if inside, and the time of that."""
    timeline, track = mission_timeline(mission), flown.track
    times = track.times + mission.step * (1e-6 - (not mission.attitude))  # when it was commanded
    spans = timeline.spans_at(times)
    counts = (timeline.commands[spans] == index) & (tried_until(mission, flown) > 0)
    counts &= times >= due_times(mission, mission.commands[index])[0][spans]
    if not counts.any():
        return -math.inf, 0.0
    track = track.rows(counts)
    misses = -wish.clearances(track, flown.quaternions[counts])
    if not mission.attitude:  # it is held through a step, and is for the middle of that
        toward = wish.direction.along(flown.track)
        misses -= np.linalg.norm(np.diff(toward, axis=0, prepend=toward[:1]), axis=1)[counts] / 2
    return float(misses.max()), float(track.times[misses.argmax()])
