"""The orbit filter's estimates beside the truth, sampled through a flight."""

from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from gnc.core import FlightCore
from gnc.jit import inlined
from gnc.messages.step import State
from gnc.navigation.records import CONFIRMED, DRAG, MEASURED, SIZE, THRUST, Estimate, Navigation
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.records import Array, Record, Records
from gnc.table import FlightTable
from ground.astro.timescales import DAY
from ground.digits import format_number
from ground.mission.common import Mission
from ground.mission.joins import Fix
from hil.judge.judge import History
from hil.judge.samples import state_vectors
from hil.recording import Step
from hil.truth.spacecraft import Spacecraft

_SAMPLE = np.dtype(
    [
        ("step", "i8"),
        ("has_truth", "i8"),
        ("truth", Spacecraft.dtype),
        ("estimate", Estimate.dtype),
        ("density_ratio", "f8"),
    ]
)
_DENSE_STEPS = 128  # after these, each doubling of the flight adds half as many samples
_LEAST_WITHIN = 0.9  # a sound filter is within 3σ 99.7 % of the time


@dataclass(frozen=True)
class FilterHistory:
    true_states: Records[Spacecraft]
    estimates: np.ndarray  # the board's Estimate after it had the state of the same time
    density_ratios: Array

    @property
    def errors(self) -> Array:
        """Of position and velocity."""
        return self.estimates["mean"][:, :MEASURED] - state_vectors(self.true_states)

    @property
    def deviations(self) -> Array:
        """The filter's own standard deviation of each of its eight numbers."""
        return np.sqrt(np.abs(np.diagonal(self.estimates["covariance"], axis1=1, axis2=2)))

    def outcomes(self, has_atmosphere: bool) -> dict[str, float]:
        """The scales are the last. The rest are over the flight, weighted by time."""
        times, errors, last = self.true_states["time"], self.errors, self.estimates["mean"][-1]
        weights = np.gradient(times) if len(times) > 1 else None
        squares = np.average(errors**2, axis=0, weights=weights)
        inside = np.abs(errors) <= 3 * self.deviations[:, :MEASURED]
        return {
            "thrust_scale": float(last[THRUST]),
            **({"drag_scale": float(last[DRAG])} if has_atmosphere else {}),
            "position_error_m": float(np.sqrt(squares[:3].sum())),
            "velocity_error_m_s": float(np.sqrt(squares[3:].sum())),
            "within_3_sigma": float(np.average(inside.mean(axis=1), weights=weights)),
        }


class FilterLog:
    """Samples are densest at the start, where the filter converges, and end with the last step."""

    def __init__(self, mission: Mission) -> None:
        self._steps = _sampled_steps(mission.steps)
        self._rows = {step: row for row, step in enumerate(self._steps)}
        self._samples = np.zeros(len(self._steps), _SAMPLE)
        self._samples["step"] = self._steps
        self._area_scale = mission.thrust_scale

    def samples_from(self, step: int) -> Record:
        """The rows from this step on, for a compiled loop to fill in."""
        return self._samples[bisect_left(self._steps, step) :]

    def add_truth(self, step: int, true_state: Spacecraft) -> None:
        """Before any step. Only those that are sampled are kept, less any rigid body."""
        if (row := self._rows.get(step)) is not None:
            self._samples["truth"][row] = true_state[list(Spacecraft.fields)]
            self._samples["has_truth"][row] = 1

    def add_steps(self, steps: Records[Step]) -> None:
        """The truths from a block of a recording."""
        for sampled in steps[np.isin(steps["state"]["step"], self._steps)]:
            self.add_truth(int(sampled["state"]["step"]), sampled["truth"])

    def add_estimate(self, core: FlightCore) -> None:
        """After any step. Only those that are sampled are kept."""
        if core.has_estimate and (row := self._rows.get(int(core.command["step"]))) is not None:
            for part in ("estimate", "density_ratio"):
                self._samples[part][row] = core.navigation[part]

    def history(self) -> FilterHistory | None:
        """None if no filter of ours has had an estimate. Its scales are of the scenario's sail."""
        estimates = self._samples["estimate"]
        is_sound = (estimates["agreed"] > 0) & np.isfinite(estimates["mean"]).all(axis=1)
        kept = self._samples[is_sound & (self._samples["has_truth"] > 0)]
        scales = np.where(np.arange(SIZE) < MEASURED, 1.0, self._area_scale)
        kept["estimate"]["mean"] *= scales
        kept["estimate"]["covariance"] *= np.outer(scales, scales)
        parts = (kept[part].copy() for part in ("truth", "estimate", "density_ratio"))
        return FilterHistory(*parts) if len(kept) else None


@inlined
def fill_sample(sample: Record, spacecraft: Spacecraft, navigation: Navigation) -> None:
    """What `add_truth` and `add_estimate` do, for the compiled loop."""
    sample.truth, sample.has_truth = spacecraft, 1
    sample.estimate, sample.density_ratio = navigation.estimate, navigation.density_ratio


def navigation_fix(
    mission: Mission, state: bytes, table: FlightTable, core: FlightCore | None
) -> Fix:
    """From one more measured state, which a copy of the core's orbit filter takes in."""
    told, scale = State.over(state, 1)[0], mission.thrust_scale
    vector, normal = (
        np.append(told.position, told.velocity),
        body_z(load_quaternion(told.quaternion)),
    )
    if core and core.has_estimate:
        copy = FlightCore(table)
        copy.restore(core.memory())
        copy.exchange(state)
        if (estimate := copy.navigation.estimate).agreed >= CONFIRMED:
            vector, scale = estimate.mean[:MEASURED].copy(), scale * copy.navigation.thrust_scale
    day = mission.day + int(told.step) * mission.step / DAY
    return Fix(mission.surroundings.body, day, vector, np.array(normal), float(scale))


def _sampled_steps(count: int) -> list[int]:
    steps: list[int] = []
    start, stride = 0, 1
    while start < count - 1:
        steps += range(start, min(stride * _DENSE_STEPS, count - 1), stride)
        start, stride = stride * _DENSE_STEPS, 2 * stride
    return [*steps, count - 1]


def _with_own_estimator(history: History, filtered: FilterHistory) -> History:
    outcomes = filtered.outcomes(has_atmosphere=False)
    remark = f"Your estimator's {_errors(outcomes)}"
    if filtered.deviations.any():
        remark += f", {_within_bounds(outcomes)}"
    else:
        del outcomes["within_3_sigma"]
    remarks = *history.remarks, f"{remark}."
    return replace(history, outcomes=history.outcomes | outcomes, remarks=remarks)


def _errors(outcomes: dict[str, float]) -> str:
    speed = format_number(1e3 * outcomes["velocity_error_m_s"])
    return f"rms error was {format_number(outcomes['position_error_m'])} m and {speed} mm/s"


def _within_bounds(outcomes: dict[str, float]) -> str:
    return f"within its own 3σ bounds {100 * outcomes['within_3_sigma']:.1f} % of the time"


def with_filter(history: History, mission: Mission, filtered: FilterHistory | None) -> History:
    """With the filter's outcomes, and a sentence on them."""
    if filtered is None:
        return history
    if mission.own_of("estimator"):
        return _with_own_estimator(history, filtered)
    outcomes = filtered.outcomes(mission.has_atmosphere)
    bounds = np.maximum(3 * filtered.deviations[-1], 1e-3)  # never "± 0.000"
    scales = f"the thrust at {outcomes['thrust_scale']:.3f} ± {bounds[THRUST]:.3f}"
    if mission.has_atmosphere:
        scales += f" and the drag at {outcomes['drag_scale']:.3f} ± {bounds[DRAG]:.3f}"
    remark = (
        f"The orbit filter's {_errors(outcomes)}, {_within_bounds(outcomes)}."
        f" It puts {scales} of the model's."
    )
    if outcomes["within_3_sigma"] < _LEAST_WITHIN:
        remark += (
            " Its bounds failed too often: the states are noisier, or the sail is further from"
            " its model, than [navigation] tells the filter."
        )
    return replace(
        history, outcomes=history.outcomes | outcomes, remarks=(*history.remarks, remark)
    )
