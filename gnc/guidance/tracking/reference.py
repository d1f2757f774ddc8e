"""Reading the reference out of the table."""

from gnc.guidance.tracking.records import COLUMNS, CONTROL, STATE, TIME
from gnc.jit import kernel
from gnc.physics.linear import assign
from gnc.records import Array


@kernel
def read_reference(grid: Array, loop_start: float, time: float, step: float, row: Array) -> None:
    """The state at `time`; the controls and gains at the middle of the step that follows."""
    if len(grid) == 1:
        assign(row, 1.0, grid[0])
        return
    index, share = _locate(grid, loop_start, time)
    before, after = grid[index], grid[index + 1]
    span, rest = after[TIME] - before[TIME], 1.0 - share
    for column in range(STATE, STATE + 6):  # cubic Hermite: the slope is three columns on
        bulge = span * share * rest * (rest * before[column + 3] - share * after[column + 3])
        rise = share * share * (3.0 - 2.0 * share) * (after[column] - before[column])
        row[column] = before[column] + rise + bulge
    index, share = _locate(grid, loop_start, time + 0.5 * step)
    for column in range(CONTROL, COLUMNS):
        row[column] = (1.0 - share) * grid[index, column] + share * grid[index + 1, column]


@kernel
def _locate(grid: Array, loop_start: float, time: float) -> tuple[int, float]:
    """The row before this time, and how far on towards the next it is."""
    low, high = 0, len(grid) - 1
    if time >= grid[high, TIME]:
        time = loop_start + (time - loop_start) % (grid[high, TIME] - loop_start)
    for _ in range(64):
        if high - low <= 1:
            break
        middle = (low + high) // 2
        low, high = (middle, high) if grid[middle, TIME] <= time else (low, middle)
    return low, max(time - grid[low, TIME], 0.0) / (grid[high, TIME] - grid[low, TIME])
