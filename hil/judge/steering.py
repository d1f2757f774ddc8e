"""Whether a sail has steered at all. One that has not is never on course."""

import math
from collections.abc import Collection

import numpy as np

from gnc.records import Array, Records
from ground.mission.common import Mission
from ground.mission.free_time import is_free
from hil.judge.allowance import is_commanded_away
from hil.judge.board import LEAST_IN_GUIDANCE, guidance_share
from hil.judge.samples import normals_of
from hil.judge.verdict import Finding, finding
from hil.truth.spacecraft import Spacecraft

IDLE_ATTITUDES = ("facing the Sun", "edge-on", "still")
_POINTING = math.radians(1)  # within this of facing the Sun, or of edge-on, is that attitude
_STILL = 1e-7  # rad


def unsteered(
    mission: Mission,
    true_states: Records[Spacecraft],
    log: np.ndarray,
    since: float,
    idle_attitudes: Collection[str],
) -> list[Finding]:
    """A miss if the board hardly guided, or the sail has kept an idle attitude since that time."""
    if guidance_share(log) < LEAST_IN_GUIDANCE:
        return [finding("not-steered", "missed", log["time"][0], how="out of guidance")]
    times = true_states["time"]
    if is_commanded_away(mission, times[0], times[-1]):
        return [finding("not-steered", "missed", times[0], how="commanded")]
    late = true_states[(times >= since) & is_free(mission, times)]
    if len(late) < 2:
        return []
    normals = normals_of(late["quaternion"])
    cosines = np.abs(np.sum(normals * late["ray"], axis=1))
    kept = {
        "facing the Sun": cosines.min() > math.cos(_POINTING),
        "edge-on": is_edge_on(normals, late["ray"]),
        "still": np.abs(normals - normals[0]).max() < _STILL,
    }
    idle = [how for how in kept if kept[how] and how in idle_attitudes]
    return [finding("not-steered", "missed", since, how=how) for how in idle[:1]]


def is_edge_on(normals: Array, rays: Array) -> bool:
    """In every row."""
    return bool(np.abs(np.sum(normals * rays, axis=1)).max() < math.sin(_POINTING))
