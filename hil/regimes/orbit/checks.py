"""The check that a board with an estimator neither ignores bad states nor predicts for ever."""

import numpy as np

from gnc.events import Event, Mode
from gnc.records import Array, Records
from ground.mission.orbit import OrbitMission
from hil.checks.check import Check, Setup
from hil.faults.spacecraft import STATE_KINDS
from hil.judge.samples import state_vectors
from hil.recording import Step


def fault_response_checks(setup: Setup[OrbitMission]) -> list[Check]:
    mission = setup.mission
    spoils_states = any(fault.kind in STATE_KINDS for fault in mission.faults)
    if not ((mission.has_filter or mission.own_of("estimator")) and spoils_states):
        return []
    ignored = _IgnoredStates(mission, float(setup.design.table.vehicle["least_radius"]))
    return [Check("fault response", "bad states steered by", 0, ignored)]


class _IgnoredStates:
    """A board may guide on through a bad state only if it says so, and within the longest outage.

    Only states that no board could take for sound are counted. An outlier is a matter of degree.
    """

    def __init__(self, mission: OrbitMission, least_radius: float) -> None:
        self._mission, self._least_radius = mission, least_radius
        self._last_time, self._last_sound_step = -np.inf, -1.0

    def __call__(self, steps: Records[Step]) -> Array:
        states, commands = steps["state"], steps["command"]
        is_bad = ~np.isfinite(state_vectors(states)).all(axis=1)
        is_bad |= np.linalg.norm(states["position"], axis=1) <= self._least_radius
        # The time of a state that is otherwise bad is not one that a board need remember.
        times = np.append(self._last_time, np.where(is_bad, -np.inf, states["time"]))
        latest = np.maximum.accumulate(times)
        is_bad |= states["time"] <= latest[:-1]
        sound = np.append(self._last_sound_step, np.where(is_bad, -1.0, states["step"]))
        sound = np.maximum.accumulate(sound)
        self._last_time, self._last_sound_step = latest[-1], sound[-1]
        outage = (states["step"] - sound[1:] - 0.5) * self._mission.step
        may_guide = commands["events"] & int(Event.PREDICTING) != 0
        may_guide &= outage <= self._mission.longest_outage
        return is_bad & (commands["mode"] != Mode.SAFE) & ~may_guide


CHECKS = (fault_response_checks,)
