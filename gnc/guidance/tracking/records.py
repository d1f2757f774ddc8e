"""The tracking laws' tables and memory, in canonical units.

The four controls are two for the attitude, the lightness number and the reflectivity.
"""

import numpy as np

from gnc.records import Array, Record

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

SETTINGS = np.dtype(
    [
        ("mu", "<f8"),  # zero in a cruise
        ("length_unit", "<f8"),  # m
        ("time_unit", "<f8"),  # s
        ("lightness", "<f8"),
        ("reflectivity", "<f8"),
        ("chart", "<i8"),  # see physics.three_body
        ("loop_start", "<f8"),  # after its last row the reference repeats from this time
        ("low", "<f8", CONTROLS),  # how far feedback may move each control from the reference's
        ("high", "<f8", CONTROLS),
        ("observer", "<f8", (3, 2)),  # from errors in position and velocity to all three estimates
        ("give", "<f8", (3, 3)),  # how far an uncancelled acceleration moves the set point
        ("control_weights", "<f8", CONTROLS),  # for the MPC law
        ("max_iterations", "<i8"),
        # A position or velocity this far from its prediction is an outlier. Zeros accept any.
        ("outlier_gate", "<f8", 2),
    ]
)
FIRST_ADDED = "outlier_gate"

MEMORY = np.dtype(
    [
        ("started", "i8"),
        ("time", "f8"),  # of the estimate, in seconds
        ("position", "f8", 3),
        ("velocity", "f8", 3),
        ("disturbance", "f8", 3),
        ("sunlight", "f8", 3),  # at the middle of the coming step
        ("row", "f8", COLUMNS),  # the reference now
        ("trim", "f8", CONTROLS),
        ("error", "f8", 6),  # from where the trim can hold the sail
        ("controls", "f8", CONTROLS),
        ("trial", "f8", CONTROLS),
        ("jacobian", "f8", (CONTROLS, 3)),
        ("normal_matrix", "f8", (CONTROLS, CONTROLS)),
        ("factor", "f8", (CONTROLS, CONTROLS)),
        ("step", "f8", CONTROLS),
        ("advice", "i8"),  # from the MPC solver, for this step
        ("outliers", "i8"),  # states in a row that were outside the gate
    ]
)

NO_ADVICE, ADVISED, SOLVER_GAVE_UP = range(3)
TELEMETRY = ("error_km", "disturbance_x_m_s2", "disturbance_y_m_s2", "disturbance_z_m_s2")


def reset(core: Record, grid: Array) -> None:
    check_reference(core["settings"], grid)
    if not core["settings"]["mu"] > 0:
        raise ValueError("the mass ratio must be above zero")


def check_reference(settings: Record, grid: Array) -> None:
    if grid.shape[1] != COLUMNS or not len(grid) or np.any(np.diff(grid[:, TIME]) <= 0):
        raise ValueError(f"the reference must be rows of {COLUMNS} numbers, at rising times")
    if len(grid) > 1 and not grid[0, TIME] <= settings["loop_start"] < grid[-1, TIME]:
        raise ValueError("the reference must repeat from a time within it")
    if not min(settings[name] for name in ("length_unit", "time_unit", "lightness")) > 0:
        raise ValueError("the units and the lightness number must be above zero")
    if np.any(settings["low"] > 0) or np.any(settings["high"] < 0):
        raise ValueError("the controls' limits must include the reference's own controls")
