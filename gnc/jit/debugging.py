"""Keeping the product's kernels compiled under NUMBA_DISABLE_JIT, which then applies to the user's.

In Python a plan would take minutes, and the kernels rely on arithmetic that never raises.
"""

import numba
from numba.core import event

IS_DEBUGGING = bool(numba.config.DISABLE_JIT)


class _EnablingJit(event.Listener):
    """numba compiles parts of its own library on demand, with the decorator that is disabled."""

    _depth = 0

    def on_start(self, _: event.Event) -> None:
        self._depth += 1
        numba.config.DISABLE_JIT = False

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        numba.config.DISABLE_JIT = not self._depth


def keep_compiling() -> None:
    if IS_DEBUGGING:
        event.register("numba:compiler_lock", _EnablingJit())
