"""What the judge is shown of a flight. It is the same over serial and in process."""

import numpy as np

from gnc.events import Mode
from gnc.records import Record, Records
from ground.mission.common import Mission
from ground.sampling import EvenSamples
from hil.judge.board import BOARD_LOG
from hil.judge.judge import Trajectory
from hil.truth.spacecraft import Spacecraft

_SAMPLES_IN_AN_ORBIT = 16  # at least
_SAMPLE = np.dtype([("truth", Spacecraft.dtype), ("log", BOARD_LOG)])


class Trace:
    """True states all round every orbit and at each upload, with the board's totals until then."""

    def __init__(self, mission: Mission, shortest_period: float) -> None:
        self._even = EvenSamples(_SAMPLE, shortest_period / _SAMPLES_IN_AN_ORBIT / mission.step)
        self._upload_steps = mission.upload_steps
        self._at_uploads: list[np.ndarray] = []
        self._totals = np.zeros(1, BOARD_LOG)

    @property
    def events(self) -> int:
        """A bit for each that the board has raised."""
        return int(self._totals["events"][0])

    def add(self, true_states: Records[Spacecraft], commands: np.ndarray) -> None:
        """Of the next steps: the true state before each, and the command that answered it."""
        samples = np.zeros(len(commands) + 1, _SAMPLE)
        log, modes, totals = samples["log"], commands["mode"], self._totals[0]
        counted = {"guided_steps": modes == Mode.GUIDANCE, "safe_steps": modes == Mode.SAFE}
        for name, counts in (counted | {"steps": np.ones(len(modes), int)}).items():
            log[name] = np.cumsum(np.append(totals[name], counts))
        log["events"] = np.bitwise_or.accumulate(np.append(totals["events"], commands["events"]))
        self._totals, samples = log[-1:].copy(), samples[:-1]
        _fill_truth(samples, true_states)
        self._even.add(samples)
        first = int(totals["steps"])
        if due := [step - first for step in self._upload_steps if 0 <= step - first < len(samples)]:
            self._at_uploads.append(samples[due])

    def ending_at(self, true_state: Records[Spacecraft]) -> Trajectory:
        """Up to this length-1 array."""
        last = np.zeros(1, _SAMPLE)
        last["log"] = self._totals
        _fill_truth(last, true_state)
        samples: Record = np.concatenate([self._even.rows, *self._at_uploads, last])
        samples = samples[np.unique(samples["log"]["steps"], return_index=True)[1]]
        return Trajectory(samples["truth"], samples["log"], true_state.copy())


def _fill_truth(samples: np.ndarray, true_states: Records[Spacecraft]) -> None:
    samples["truth"] = true_states[list(Spacecraft.fields)]  # a rigid body has more
    samples["log"]["time"] = true_states["time"]
