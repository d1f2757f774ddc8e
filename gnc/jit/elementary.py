"""Elementary functions made of IEEE arithmetic alone, so they give the same bits on any processor.

Each reduces its argument and sums a Taylor series. They are good to a few units in the last place.
"""

import math

import numpy as np

from gnc.jit import kernel


def _leading(value: float) -> float:
    """Its first 30 bits after the point, whose product with a small whole number is exact."""
    return math.floor(value * 2**30) / 2**30


_QUARTER_TURN = _leading(math.pi / 2), math.pi / 2 - _leading(math.pi / 2), 6.123233995736766e-17
_LN_2 = _leading(math.log(2)), math.log(2) - _leading(math.log(2)) + 2.3190468138462996e-17
_ROOT_3 = math.sqrt(3)

# From the highest power down.
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(8, 0, -1))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(8, 0, -1))
_EXPONENTIAL = tuple(1 / math.factorial(n) for n in range(14, 1, -1))
_ODD_RECIPROCALS = tuple(1 / (2 * n + 1) for n in range(13, 0, -1))


@kernel
def sin(x: float) -> float:
    return _shifted_sine(x, 0.0)


@kernel
def cos(x: float) -> float:
    return _shifted_sine(x, 1.0)


@kernel
def tan(x: float) -> float:
    return sin(x) / cos(x)


@kernel
def atan(x: float) -> float:
    return atan2(x, 1.0)


@kernel
def asin(x: float) -> float:
    return atan2(x, math.sqrt((1.0 - x) * (1.0 + x)))


@kernel
def acos(x: float) -> float:
    return atan2(math.sqrt((1.0 - x) * (1.0 + x)), x)


@kernel
def atan2(y: float, x: float) -> float:
    is_steep = abs(y) > abs(x)
    t = 0.0 if y == 0.0 and x == x else abs(x / y if is_steep else y / x)
    angle = 0.0
    if t > 2.0 - _ROOT_3:  # the tangent of 15°
        t, angle = (t * _ROOT_3 - 1.0) / (t + _ROOT_3), math.pi / 6
    angle += t - t * t * t * _horner(_ODD_RECIPROCALS, -t * t)
    angle = 0.5 * math.pi - angle if is_steep else angle
    return math.copysign(math.pi - angle if math.copysign(1.0, x) < 0.0 else angle, y)


@kernel
def hypot(x: float, y: float) -> float:
    """For sizes whose squares are numbers."""
    return math.sqrt(x * x + y * y)


@kernel
def exp(x: float) -> float:
    if not -746.0 < x < 710.0:
        return 0.0 if x < 0.0 else x * math.inf
    twos = np.floor(x / (_LN_2[0] + _LN_2[1]) + 0.5)
    near_one = 1.0 + _small_expm1(x - twos * _LN_2[0] - twos * _LN_2[1])
    half = int(twos) // 2
    return near_one * _power_of_two(half) * _power_of_two(int(twos) - half)


@kernel
def expm1(x: float) -> float:
    return _small_expm1(x) if abs(x) < 0.4 else exp(x) - 1.0


@kernel
def log(x: float) -> float:
    if not 0.0 < x < math.inf:
        return -math.inf if x == 0.0 else math.sqrt(x)  # which is NaN, or infinite as x is
    lifted = 64 if x < 1e-300 else 0
    x *= _power_of_two(lifted)
    twos = int(np.float64(x * math.sqrt(0.5)).view(np.int64) >> 52) - 1022
    near_one = x * _power_of_two(-(twos // 2)) * _power_of_two(twos // 2 - twos)
    s = (near_one - 1.0) / (near_one + 1.0)
    series = 2.0 * (s + s * s * s * _horner(_ODD_RECIPROCALS, s * s))
    return (twos - lifted) * _LN_2[0] + ((twos - lifted) * _LN_2[1] + series)


@kernel
def pow(x: float, y: float) -> float:
    """Its relative error grows with |y ln x|."""
    if y == 0.0 or x == 1.0:
        return 1.0
    if x < 0.0 and y == np.floor(y):
        return exp(y * log(-x)) * (-1.0 if y % 2.0 else 1.0)
    return exp(y * log(x))


@kernel
def _shifted_sine(x: float, quarters: float) -> float:
    """sin(x + quarters π/2)."""
    x = x if abs(x) < 1e9 else np.fmod(x, math.tau)
    turned = np.floor(x / (0.5 * math.pi) + 0.5)
    r = x - turned * _QUARTER_TURN[0] - turned * _QUARTER_TURN[1] - turned * _QUARTER_TURN[2]
    quadrant = turned + quarters - 4.0 * np.floor(0.25 * (turned + quarters))
    if quadrant == 1.0 or quadrant == 3.0:
        value = 1.0 + r * r * _horner(_COSINE, r * r)
    else:
        value = r + r * r * r * _horner(_SINE, r * r)
    return -value if quadrant >= 2.0 else value


@kernel
def _small_expm1(x: float) -> float:
    return x + x * x * _horner(_EXPONENTIAL, x)


@kernel
def _power_of_two(exponent: int) -> float:
    return np.int64((exponent + 1023) << 52).view(np.float64)


@kernel
def _horner(coefficients: tuple[float, ...], x: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total
