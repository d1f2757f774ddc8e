"""Evenly spread samples of a flight whose length is not known beforehand."""

_MOST_SAMPLES = 2048


def sample_stride(steps: int) -> int:
    """The steps between samples. It is a power of two, so a longer flight only drops samples."""
    return 1 << (max(steps - 1, 0) // _MOST_SAMPLES).bit_length()
