"""Numbers to a few significant digits."""


def round_to_digits(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def format_number(value: float, digits: int = 3, sign: str = "") -> str:
    """To this many significant digits, or to the whole unit if that is finer.

    `sign` is "+" to show the sign of a positive number too.
    """
    is_large = 10 ** (digits - 1) <= abs(value) < 1e12
    return f"{value:{sign},.0f}" if is_large else f"{value:{sign}.{digits}g}"
