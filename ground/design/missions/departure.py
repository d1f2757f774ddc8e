"""The first half of a transfer, restated in the target's frame so that one table flies it all."""

import casadi
import numpy as np

from gnc.records import Array
from ground.design.collocation.path import Path
from ground.design.missions.frames import RotatingFrame
from ground.design.missions.motion import Motion
from ground.design.three_body.trajectory import ThirdBody


def restate(path: Path, motions: list[Motion], frames: list[RotatingFrame]) -> Path:
    """The lists hold the Earth's, then the target's."""
    (home, away), states, controls = frames, [], []
    dates = home.date(path.times)
    for date, state, control in zip(dates, path.states, path.controls, strict=True):
        states.append(_moved(state, date, home, away))
        turn = (away.axes(date) @ home.axes(date).T).full()
        controls.append(motions[1].control(states[-1], turn @ motions[0].normal(state, control)))
    return Path(away.season(dates), np.array(states), np.array(controls))


def earth_as_third_body(home: RotatingFrame, away: RotatingFrame, date: float) -> ThirdBody:
    """In the target's frame, with time zero at this date."""
    state = _moved(np.zeros(6), date, home, away)
    position = state[:3] + np.array([1, 0, 0])
    velocity = state[3:] + np.cross([0, 0, 1], position)
    rate = away.system.days / home.system.days
    return ThirdBody(home.system.mass_ratio, rate, position, velocity / rate)


def _moved(state: Array, date: float, home: RotatingFrame, away: RotatingFrame) -> Array:
    return away.from_inertial(home.to_inertial(casadi.DM(state), date), date).full().ravel()
