"""Results of slow designs, kept on disk under a hash of what they were computed from."""

import hashlib
import io
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from gnc.jit.cache import cache_folder
from gnc.records import Array
from ground.errors import InputError
from ground.files import write_atomically

Arrays = dict[str, Array]


def remembered(kind: str, inputs: object, compute: Callable[[], Arrays], package: str) -> Arrays:
    """`compute()`, or its last result for the same `repr(inputs)` and the same code.

    `package` is the part of `ground.design` that does the work.
    """
    if (folder := cache_folder()) is None:
        return compute()
    with np.printoptions(floatmode="unique", threshold=1 << 30):
        key = hashlib.sha256(f"{_code_digest(package)}{inputs!r}".encode()).hexdigest()[:24]
    path = folder / kind / f"{key}.npz"
    with suppress(OSError, ValueError, EOFError, BadZipFile), np.load(path) as stored:
        return dict(stored)
    result, content = compute(), io.BytesIO()
    np.savez(content, allow_pickle=False, **result)
    with suppress(InputError):  # a full disk costs only the next run's time
        write_atomically(path, content.getvalue())
    return result


@cache
def _code_digest(package: str) -> str:
    design = Path(__file__).parent / "design"
    shared = [
        *design.glob("*.py"),
        design / "three_body/dynamics.py",
        design / "three_body/viewing.py",
    ]
    sources = sorted([*(design / package).glob("*.py"), *shared])
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
