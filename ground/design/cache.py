"""Results of slow designs, kept on disk under a hash of what they were computed from."""

import hashlib
import io
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from gnc.jit.cache import cache_folder
from gnc.jit.entries import read_entry, write_entry
from gnc.records import Array
from ground.interrupts import interruptible
from ground.progress import count_cuts

Arrays = dict[str, Array]


def remembered(kind: str, inputs: object, compute: Callable[[], Arrays]) -> Arrays:
    """`compute()`, or its last result for the same `repr(inputs)` and the same code.

    A result is not kept if the limit of time has cut it short, or anything that it may rest on.
    """
    compute = interruptible()(compute)  # what a solver made of Ctrl-C is no result
    if (folder := cache_folder()) is None:
        return compute()
    with np.printoptions(floatmode="unique", threshold=1 << 30, legacy=False):
        key = hashlib.sha256(f"{_code_digest()}{inputs!r}".encode()).hexdigest()[:24]
    path = folder / kind / f"{key}.npz"
    if (entry := read_entry(path)) is not None:
        with np.load(io.BytesIO(entry)) as stored:
            return dict(stored)
    result, content = compute(), io.BytesIO()
    if not count_cuts():
        np.savez(content, allow_pickle=False, **result)
        write_entry(path, content.getvalue())
    return result


@cache
def _code_digest() -> str:
    """Of both packages whole: a design also depends on the optics, the ephemeris and the bodies."""
    root = Path(__file__).parents[2]
    sources = sorted(path for name in ("gnc", "ground") for path in (root / name).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
