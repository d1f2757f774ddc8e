"""When each fault strikes."""

import random
from collections import Counter
from collections.abc import Collection

from ground.mission.commands import steps_until
from ground.mission.common import Fault, Mission


class Schedule:
    """Of the mission's faults of these kinds. Each schedule has its own stream of chance."""

    def __init__(self, mission: Mission, kinds: Collection[str]) -> None:
        self.faults = [fault for fault in mission.faults if fault.kind in kinds]
        self.chance = random.Random(f"{mission.truth.seed} {min(kinds)}")
        self.counts: Counter[str] = Counter()
        self._spell_ends = [0] * len(self.faults)  # of those that strike by chance
        self._last_step: int | None = None

    def carry_on(self, last: "Schedule", steps: int) -> None:
        """From the phase before, which had this many steps."""
        self.chance, self.counts = last.chance, last.counts
        self._spell_ends = [end - steps for end in last._spell_ends]

    def at_step(self, step: int) -> list[Fault]:
        """One that strikes by chance then lasts for its number of steps."""
        found = []
        for i, fault in enumerate(self.faults):
            if self._draws(fault):
                self._spell_ends[i] = step + fault.steps
            if step < self._spell_ends[i] or _is_due(fault, step):
                found.append(fault)
        return self._counted(found)

    def at_frame(self, step: int) -> list[Fault]:
        """One that is set for a step strikes only its first frame, so that a retry gets through."""
        is_first, self._last_step = step != self._last_step and step >= 0, step
        return self._counted(
            [f for f in self.faults if self._draws(f) or (is_first and _is_due(f, step))]
        )

    def _draws(self, fault: Fault) -> bool:
        return fault.first_step is None and self.chance.random() < fault.probability

    def _counted(self, faults: list[Fault]) -> list[Fault]:
        for fault in faults:
            self.counts[fault.kind] += 1
        return faults


def _is_due(fault: Fault, step: int) -> bool:
    if fault.first_step is None or (since := step - fault.first_step) < 0:
        return False
    if fault.period:  # which need not be a whole number of steps
        since -= steps_until((since + 1e-6) // fault.period * fault.period, 1.0)
    return since < fault.steps
