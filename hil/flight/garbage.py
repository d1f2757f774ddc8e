"""The garbage collector's settings, for the harness's own processes."""

import atexit
import gc


def collect_less() -> None:
    """Importing numba, SciPy and cvxpy makes many objects that live to the end.

    Scanning them, as they appear and again at exit, would take a third of a short command's time.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
