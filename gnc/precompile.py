"""Compile a law's step into the cache with no table: `python -m gnc.precompile LAW [filtered]`."""

import gc
import sys
from typing import Any

import numpy as np

from gnc.core import core_layout
from gnc.executive import compile_step
from gnc.guidance.registry import find_law
from gnc.jit.cache import cache_folder


def is_worth_precompiling(law: str, is_filtered: bool) -> bool:
    """Whether the cache could hold that step, and does not yet."""
    step, arguments = _step_and_arguments(law, is_filtered)
    return cache_folder() is not None and not step.is_cached_for(*arguments)


def _step_and_arguments(name: str, is_filtered: bool) -> tuple[Any, tuple[Any, ...]]:
    law = find_law(name)
    arguments = np.zeros(1, core_layout(law)), np.zeros((0, 0))
    return compile_step(law, is_filtered), arguments


def _main(law: str, *flags: str) -> None:
    gc.disable()  # it would take a tenth of the time, in a process that is about to end
    step, arguments = _step_and_arguments(law, "filtered" in flags)
    step.compile_for(*arguments)
    gc.freeze()


if __name__ == "__main__":
    _main(*sys.argv[1:])
