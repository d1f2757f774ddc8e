"""A leg: the stretch of a flight over which one goal stood, whatever tables were sent for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gnc.records import Array, Records
from ground.design.orbit.tolerance import Aim, mission_aims
from ground.design.transfer.search import Transfer
from ground.mission.orbit import OrbitMission
from hil.regimes.orbit.judge.elements import Series, errors_of
from hil.regimes.orbit.judge.mean_orbits import MeanOrbits
from hil.truth.spacecraft import Spacecraft

WHOLE_ORBIT = 0.99  # a duration of one osculating period may be this much of a mean one


@dataclass(frozen=True)
class Leg:
    parts: list[tuple[float, OrbitMission]]  # each table's mission, and when it took over
    orbits: MeanOrbits
    log: np.ndarray  # the board's, with a row for each of the orbits'
    first: int  # row
    last: int
    first_transfer: Transfer | None  # the design's, which starts with the flight

    @property
    def transfer(self) -> Transfer | None:
        return None if self.first else self.first_transfer

    @property
    def mission(self) -> OrbitMission:
        return self.parts[-1][1]

    @property
    def aims(self) -> tuple[Aim, ...]:
        return self._aims_of_parts[-1]

    @property
    def least_share(self) -> float:
        """The strictest, so that an upload which leaves the key out does not relax it."""
        return max(part.guidance.least_share for _, part in self.parts)

    @property
    def start(self) -> float:
        return float(self.orbits.times[self.first])

    @property
    def end(self) -> float:
        return float(self.orbits.times[self.last])

    @property
    def revolutions(self) -> float:
        return float(self.orbits.revolutions[self.last] - self.orbits.revolutions[self.first])

    @property
    def true_states(self) -> Records[Spacecraft]:
        return self.orbits.true_states[self.first : self.last + 1]

    @property
    def board_log(self) -> np.ndarray:
        return self.log[self.first : self.last + 1]

    def series(self, rows: Array | list[int]) -> Series:
        return self.orbits.series(rows)

    def used(self, aims: list[Aim], rows: Array | list[int]) -> Array:
        """At each row, the largest share that these aims use of the tolerances then in force."""
        series = self.series([self.first, *rows])
        starts = [start for start, _ in self.parts]
        part = np.maximum(np.searchsorted(starts, self.orbits.times[rows], "right") - 1, 0)
        shares = [errors_of(aim, series)[1:] / self._tolerances(aim)[part] for aim in aims]
        return np.max(shares, axis=0)

    def survey(self, aims: list[Aim]) -> Array:
        """Rows that show these aims in every orbit."""

        def measure(series: Series) -> Array:
            return np.max([errors_of(aim, series) / aim.tolerance for aim in aims], axis=0)

        return self.orbits.survey(measure, self.first, self.last)

    @cached_property
    def _aims_of_parts(self) -> list[tuple[Aim, ...]]:
        return [mission_aims(part) for _, part in self.parts]

    def _tolerances(self, aim: Aim) -> Array:
        """Of each part. One that words the aim otherwise has the last part's."""
        alike = (
            next((each for each in aims if each.values.keys() == aim.values.keys()), aim)
            for aims in self._aims_of_parts
        )
        return np.array([each.tolerance for each in alike])
