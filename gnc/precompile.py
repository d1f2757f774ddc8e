"""Cache a core's code, with no table: `python -m gnc.precompile LAW [filtered] [rigid]`."""

import gc
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from gnc.attitude.records import Loop
from gnc.block import shared_parts
from gnc.core import core_layout
from gnc.executive import compile_step
from gnc.guidance.registry import find_law
from gnc.jit.cache import cache_folder

FLAGS = "filtered", "rigid"


def is_worth_precompiling(law: str, is_filtered: bool, is_rigid: bool = False) -> bool:
    """Whether the cache could hold that core, and does not yet."""
    return cache_folder() is not None and not all(
        kernel.is_cached_for(*arguments) for kernel, arguments in _calls(law, is_filtered, is_rigid)
    )


def _calls(name: str, is_filtered: bool, is_rigid: bool) -> Iterator[tuple[Any, tuple[Any, ...]]]:
    """The last that a design needs comes first, so that the two do not do the same work."""
    law = find_law(name)
    cores: Any = np.zeros(1, core_layout(law))
    if is_rigid:
        from gnc.attitude import loop

        for kernel in (loop.rest_in_silence, loop.after_guidance, loop.before_guidance):
            yield kernel, (Loop.zeros(1), *shared_parts(cores))
    yield compile_step(law, is_filtered), (cores, np.zeros((0, 0)))


def _main(law: str, *flags: str) -> None:
    gc.disable()  # it would take a tenth of the time, in a process that is about to end
    for kernel, arguments in _calls(law, *(flag in flags for flag in FLAGS)):
        kernel.compile_for(*arguments)
    gc.freeze()


if __name__ == "__main__":
    _main(*sys.argv[1:])
