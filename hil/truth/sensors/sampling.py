"""A sensor that is sampled every few steps, and whose samples arrive some steps later."""

from gnc.jit import inlined
from gnc.records import Struct
from hil.truth.parts import Ground

SLOTS = 32  # samples that can be on their way


class Sampling(Struct):
    period: int  # these two are in steps
    latency: int
    age: float  # of a sample when it arrives


def configure_sampling(sampling: Sampling, given: Ground, step: float) -> None:
    sampling.period, sampling.latency = given
    sampling.age = given.latency * step


@inlined
def slot_taken(sampling: Sampling, step: int) -> int:
    """Of the sample of this step; −1 if there is none."""
    return step // sampling.period % SLOTS if step >= 0 and step % sampling.period == 0 else -1


@inlined
def slot_arriving(sampling: Sampling, step: int) -> int:
    return slot_taken(sampling, step - sampling.latency)
