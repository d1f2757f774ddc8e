"""A run's OEM and AEM against its summary."""

import re

import numpy as np


def assert_ends_with_the_flight(folder, summary):
    """Returns the last position and velocity, in km and km/s."""
    for name in ("attitude.aem", "trajectory.oem"):
        text = (folder / name).read_text()
        rows = re.findall(r"(?m)^\d.*", text)
        date, *numbers = rows[-1].split()
        assert len(rows) == summary["steps"] + 1
        assert date[:19] == summary["end_date"][:19] and f"STOP_TIME = {date}\n" in text
    return np.array(numbers, float).reshape(2, 3)
