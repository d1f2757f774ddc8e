"""The tracking laws' tables and memory, in canonical units.

The four controls are two for the attitude, the lightness number and the reflectivity.
"""

from typing import TypeAlias

import numpy as np

from gnc.block import Core
from gnc.records import Array, Struct, array

CONTROLS = 4
LIGHTNESS, REFLECTIVITY = 2, 3

# The grid has one row for each time on the reference. These are where its parts begin.
TIME = 0
STATE = 1  # position, velocity and acceleration
CONTROL = STATE + 9
GAIN = CONTROL + CONTROLS  # 4 × 6; for the mapping law, 3 × 6 to an acceleration
EFFECT = GAIN + 24  # 3 × 4: ∂acceleration/∂control
CANCEL = EFFECT + 12  # 4 × 3: the controls that best cancel a steady acceleration
STIFFNESS = CANCEL + 12  # 3 × 3: ∂acceleration/∂position
THIRD_BODY = STIFFNESS + 9  # acceleration on the reference from a planet not in the model
COLUMNS = THIRD_BODY + 3


class TrackingSettings(Struct):
    mu: float  # zero in a cruise
    length_unit: float  # m
    time_unit: float  # s
    lightness: float
    reflectivity: float
    chart: int  # see physics.three_body
    loop_start: float  # after its last row the reference repeats from this time
    low: Array = array(CONTROLS)  # how far feedback may move each control from the reference's
    high: Array = array(CONTROLS)
    observer: Array = array((3, 2))  # from errors in position and velocity to all three estimates
    compliance: Array = array((3, 3))  # the set point's shift for an uncancelled acceleration
    control_weights: Array = array(CONTROLS)  # for the MPC law
    max_iterations: int
    # A position or velocity this far from its prediction is an outlier. Zeros accept any.
    outlier_gate: Array = array(2)


FIRST_ADDED = "outlier_gate"


class TrackingMemory(Struct):
    started: int
    time: float  # of the estimate, in seconds
    position: Array = array(3)
    velocity: Array = array(3)
    disturbance: Array = array(3)
    sunlight: Array = array(3)  # at the middle of the coming step
    row: Array = array(COLUMNS)  # the reference now
    trim: Array = array(CONTROLS)
    error: Array = array(6)  # from where the trim can hold the sail
    controls: Array = array(CONTROLS)
    trial: Array = array(CONTROLS)
    jacobian: Array = array((CONTROLS, 3))
    normal_matrix: Array = array((CONTROLS, CONTROLS))
    factor: Array = array((CONTROLS, CONTROLS))
    step: Array = array(CONTROLS)
    advice: int  # from the MPC solver, for this step
    outliers: int  # states in a row that were outside the gate


TrackingCore: TypeAlias = Core[TrackingSettings, TrackingMemory]

NO_ADVICE, ADVISED, SOLVER_GAVE_UP = range(3)
TELEMETRY = ("error_km", "disturbance_x_m_s2", "disturbance_y_m_s2", "disturbance_z_m_s2")


def reset(core: TrackingCore, grid: Array) -> None:
    check_reference(core.settings, grid)
    if not core.settings.mu > 0:
        raise ValueError("the mass ratio must be above zero")


def check_rows(grid: Array, loop_start: float) -> None:
    if grid.shape[1] != COLUMNS or not len(grid) or np.any(np.diff(grid[:, TIME]) <= 0):
        raise ValueError(f"the reference must be rows of {COLUMNS} numbers, at rising times")
    if len(grid) > 1 and not grid[0, TIME] <= loop_start < grid[-1, TIME]:
        raise ValueError("the reference must repeat from a time within it")


def check_reference(settings: TrackingSettings, grid: Array) -> None:
    check_rows(grid, settings.loop_start)
    if not min(settings[name] for name in ("length_unit", "time_unit", "lightness")) > 0:
        raise ValueError("the units and the lightness number must be above zero")
    if np.any(settings.low > 0) or np.any(settings.high < 0):
        raise ValueError("the controls' limits must include the reference's own controls")
