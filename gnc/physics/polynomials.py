"""Every real root of a small polynomial, however close together they lie.

Between two roots of its derivative a polynomial is monotonic, so the roots of each derivative
bracket those of the one below. Unlike a scan, this cannot step over a pair.
"""

from gnc.jit import inlined, kernel
from gnc.records import Array, Struct, array

MAX_DEGREE = 8


class RootFinder(Struct):
    derivatives: Array = array((MAX_DEGREE + 1, MAX_DEGREE + 1))  # row 0: input, constant first
    roots: Array = array(MAX_DEGREE + 1)


@inlined
def value_and_slope(coefficients: Array, degree: int, x: float) -> tuple[float, float]:
    value, slope = coefficients[degree], 0.0
    for i in range(degree - 1, -1, -1):
        slope = slope * x + value
        value = value * x + coefficients[i]
    return value, slope


@kernel
def find_roots(finder: RootFinder, degree: int, order: int) -> int:
    """Put the roots in (−1, 1) of the `order`-th derivative in `finder.roots`; count them."""
    table, roots = finder.derivatives, finder.roots
    for row in range(1, degree):
        for i in range(degree - row + 1):
            table[row, i] = (i + 1) * table[row - 1, i + 1]
    count = 0
    for row in range(degree - 1, order - 1, -1):
        coefficients, found = table[row], 0
        roots[count] = 1.0
        low = -1.0
        at_low = value_and_slope(coefficients, degree - row, -1.0)[0]
        for i in range(count + 1):
            high = roots[i]
            at_high = value_and_slope(coefficients, degree - row, high)[0]
            if (at_low < 0.0) != (at_high < 0.0):
                roots[found] = _root_between(coefficients, degree - row, low, high, at_low, at_high)
                found += 1
            low, at_low = high, at_high
        count = found
    return count


@inlined
def bracketed_newton(
    x: float, value: float, slope: float, low: float, high: float, rises: bool
) -> tuple[float, float, float]:
    """The next x and the narrowed bracket. A step that would leave the bracket bisects it."""
    is_past = (value >= 0.0) == rises
    low, high = (low, x) if is_past else (x, high)
    moved = x - value / slope
    return moved if low <= moved <= high else 0.5 * (low + high), low, high


@inlined
def _root_between(
    coefficients: Array, degree: int, low: float, high: float, at_low: float, at_high: float
) -> float:
    x = low + (high - low) * at_low / (at_low - at_high)
    for _ in range(60):
        value, slope = value_and_slope(coefficients, degree, x)
        before = x
        x, low, high = bracketed_newton(x, value, slope, low, high, at_low < 0.0)
        if abs(x - before) < 1e-7:
            break
    return x
