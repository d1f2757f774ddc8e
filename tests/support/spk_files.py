"""SPK files of a path that is known, by SPICE's writers. Times are TDB seconds since J2000."""

import struct
from pathlib import Path

import numpy as np
import spiceypy
from numpy.polynomial import chebyshev

DAY = 86_400.0
_RECORD_DAYS, _DEGREE = 8, 12


def write_spk(path, *segments, comments=()):
    """A segment is a function from times to SI states, and keywords of `_add`."""
    Path(path).unlink(missing_ok=True)
    handle = spiceypy.spkopn(str(path), "a test", 2000)
    if comments:
        spiceypy.dafac(handle, list(comments))
    for states, options in segments:
        _add(handle, states, **options)
    spiceypy.spkcls(handle)
    return Path(path)


def _add(handle, states, start, stop, kind=13, target=2099942, centre=10, frame="J2000", step=DAY):
    axes = spiceypy.pxform("J2000", frame, 0.0) if spiceypy.namfrm(frame) < 22 else np.eye(3)

    def in_km(times):
        return (states(times).reshape(-1, 2, 3) @ axes.T).reshape(-1, 6) / 1e3

    head = handle, target, centre, frame, start, stop, "a segment"
    if kind in (9, 13):
        times = np.linspace(start, stop, round((stop - start) / step) + 1)
        writer = spiceypy.spkw09 if kind == 9 else spiceypy.spkw13
        writer(*head, 7, len(times), in_km(times), times)
        return
    count = int(np.ceil((stop - start) / DAY / _RECORD_DAYS))
    edges = start + _RECORD_DAYS * DAY * np.arange(count + 1)
    if kind in (2, 3):
        x = chebyshev.chebpts1(_DEGREE + 1)
        samples = [in_km(edge + _RECORD_DAYS * DAY * (x + 1) / 2) for edge in edges[:-1]]
        terms = [chebyshev.chebfit(x, each, _DEGREE).T[: 3 * (kind - 1)] for each in samples]
        writer = spiceypy.spkw02 if kind == 2 else spiceypy.spkw03
        writer(*head, _RECORD_DAYS * DAY, count, _DEGREE, np.ravel(terms), start)
        return
    size = 15 if kind == 1 else 20
    lines = [_difference_line(in_km, end, size) for end in edges[1:]]
    words = [*np.ravel(lines), *edges[1:], *edges[100::100], *[size] * (kind == 21), count]
    summary = struct.pack("2d6i", start, stop, target, centre, spiceypy.namfrm(frame), kind, 0, 0)
    # SpiceyPy has no writer of these two types, but the library that it carries has the DAF's.
    _add_array(handle, np.frombuffer(summary), np.array(words, float))


def _difference_line(in_km, end, size, order=8):
    """Krogh's modified divided differences of the acceleration, at even steps back from `end`."""
    h = _RECORD_DAYS * DAY / (order - 1)
    times = end - h * np.arange(order)
    near = [in_km(times + k * 600.0)[:, 3:] for k in (-2, -1, 1, 2)]
    accelerations = (near[0] - 8 * near[1] + 8 * near[2] - near[3]) / (12 * 600.0)
    differences = np.zeros((3, size))
    for k in range(order):
        differences[:, k] = np.diff(accelerations[::-1], k, axis=0)[-1]
    state = in_km(np.array([end]))[0].reshape(2, 3).T.ravel()
    return [end, *h * np.arange(1, size + 1), *state, *differences.ravel(), order + 1, *[order] * 3]


def _add_array(handle, summary, words):
    from ctypes import POINTER, byref, c_double, c_int

    from spiceypy.utils.libspicehelper import libspice

    def doubles(array):
        return array.ctypes.data_as(POINTER(c_double))

    libspice.dafbna_(byref(c_int(handle)), doubles(summary), b"a segment", 9)
    libspice.dafada_(doubles(words), byref(c_int(len(words))))
    libspice.dafena_()
