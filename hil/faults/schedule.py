"""When each fault strikes."""

import random
from collections import Counter
from collections.abc import Collection

from ground.scenario.mission import Fault, Mission


class Schedule:
    """Of the mission's faults of these kinds. Each schedule has its own stream of chance."""

    def __init__(self, mission: Mission, kinds: Collection[str]) -> None:
        self.faults = [fault for fault in mission.faults if fault.kind in kinds]
        self.chance = random.Random(f"{mission.truth.seed} {min(kinds)}")
        self.counts: Counter[str] = Counter()
        self._until = [-1] * len(self.faults)

    def striking(self, step: int, once: bool = False) -> list[Fault]:
        """With `once`, as for a frame, a fault that is set for a step strikes only once in it."""
        found = []
        for i, fault in enumerate(self.faults):
            if fault.first_step is not None:
                strikes = 0 <= step - fault.first_step < fault.steps and not (
                    once and self._until[i] > step
                )
                self._until[i] = step + 1
            else:
                if self.chance.random() < fault.probability:
                    self._until[i] = step + fault.steps
                strikes = step < self._until[i]
                self._until[i] = -1 if once else self._until[i]
            if strikes:
                found.append(fault)
                self.counts[fault.kind] += 1
        return found
