"""On/off reflectivity panels, spaced evenly round the sail's centre."""

import math

from gnc.jit import kernel


@kernel
def switch_panels(
    count: int, share: float, owed: float, lit_pairs: int, most_pairs: int
) -> tuple[int, int, float]:
    """Panel bits that average to `share` on, the pairs now on, and what is still owed.

    Opposite panels switch together, so there is no torque. What rounding to whole pairs loses in
    one step is made up in the next, which dithers between two levels.
    """
    pairs = count // 2
    wanted = share * pairs + owed
    level = min(
        max(math.floor(wanted + 0.5), lit_pairs - most_pairs, 0), lit_pairs + most_pairs, pairs
    )
    half = (1 << level) - 1
    return half | half << pairs, level, min(max(wanted - level, -1.0), 1.0)
