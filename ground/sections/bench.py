"""The [bench], [[faults]] and [expect] tables: how a flight is run and judged."""

import math
from datetime import timedelta

from ground.mission.attitude import Attitude
from ground.mission.common import Bench, Expectation, Fault
from ground.mission.joins import Elapsed, Joins
from ground.sections.keys import BenchSection, Bounds, FaultSection
from ground.sections.problems import KeyProblem
from ground.sections.times import Clock

_ENDLESS = 1 << 60  # steps
_OF_THE_LOOP = ("failed-wheel", "dead-gyro")


def build_bench(section: BenchSection, step: float) -> Bench:
    slot = step / section.speed if section.speed else 0.0
    deadline = min(section.deadline_s or min(slot or step, 2.0), slot or math.inf)
    patience = section.patience_s or max(6.0, 3 * deadline)
    silence = section.silence_s or max(60.0, 3 * slot, 2 * patience)
    is_timed = bool(section.deadline_s or section.patience_s or slot)
    given = "agreement_rad" in section.model_fields_set, is_timed
    return Bench(deadline, section.agreement_rad, section.speed or 0.0, patience, silence, *given)


def build_fault(
    section: FaultSection, clock: Clock, attitude: Attitude | None, joins: Joins | None = None
) -> Fault:
    first, steps = (
        _steps_in_phase(section, clock, joins.before) if joins else _fault_steps(section, clock)
    )
    if section.jump_km and section.kind != "jumping-state":
        raise KeyProblem("faults.jump_km", f"it is for a jumping-state, not a {section.kind}.")
    if section.kind in _OF_THE_LOOP and attitude is None:
        raise KeyProblem("faults.kind", f"a {section.kind} needs an [attitude] table.")
    if section.wheel and section.kind != "failed-wheel":
        raise KeyProblem("faults.wheel", f"it is for a failed-wheel, not a {section.kind}.")
    if attitude and (section.wheel or 1) > (wheels := len(attitude.wheels.axes)):
        raise KeyProblem("faults.wheel", f"there are only {wheels} wheels. The first is 1.")
    jump = section.jump_km and 1e3 * section.jump_km
    timing, period = (section.probability or 0.0, first, steps), (section.every_s or 0) / clock.step
    return Fault(section.kind, *timing, jump, (section.wheel or 1) - 1, period=period)


def _steps_in_phase(section: FaultSection, clock: Clock, before: Elapsed) -> tuple[int | None, int]:
    """A fault's time and step are the whole mission's, so it may have begun before step 0."""
    whole = Clock(clock.start - timedelta(seconds=before.time), clock.step, _ENDLESS)
    lasting = section.for_s
    if lasting:  # it strikes one step at least, however long those of this phase are
        section = section.model_copy(update={"for_s": max(lasting, clock.step)})
    first, steps = _fault_steps(section, whole)
    if first is None:
        return None, steps
    if section.at_step is not None:
        time = before.time_of(first)
    elif (time := whole.time_of(section, "faults") or 0.0) > before.time:
        first = before.steps + clock.step_at(time - before.time)
    else:
        first = before.step_at(time)
    if first >= before.steps or not (lasting or section.every_s):
        return first - before.steps, steps
    if every := section.every_s:  # from the first time that it has yet to strike
        time += every * ((before.time_of(before.steps - 1) - time) // every + 1)
        return clock.step_at(max(time - before.time, 0.0)), steps
    left = before.time_of(first) + (lasting or 0.0) - before.time
    return -1, 1 + clock.step_at(max(left, 0.0))


def _fault_steps(section: FaultSection, clock: Clock) -> tuple[int | None, int]:
    """Its first, unless it strikes by chance, and how many it lasts."""
    time, has_steps = clock.time_of(section, "faults"), "steps" in section.model_fields_set
    if (section.probability is None) == (time is None):
        needs = "needs a probability or an at_step, not both. at_s or at may stand for at_step"
        raise KeyProblem("faults", f"{section.kind} {needs}.")
    if (section.at_step or 0) >= clock.steps:
        raise KeyProblem("faults.at_step", f"the flight has only {clock.steps:,} steps.")
    if section.for_s and has_steps:
        raise KeyProblem("faults.for_s", "steps is also given. Keep one of the two.")
    steps = clock.steps if section.kind in _OF_THE_LOOP and not has_steps else section.steps
    steps = clock.step_at(section.for_s) if section.for_s else steps
    if section.every_s and time is None:
        raise KeyProblem("faults.every_s", "this goes with a time, and not with a probability.")
    if section.every_s and steps * clock.step > section.every_s:
        raise KeyProblem("faults.every_s", "it lasts for longer than this. Give a shorter for_s.")
    if time is None:
        return None, steps
    clock.require_in_flight(section, time, "faults")
    return clock.step_at(time), steps


def build_expectation(key: str, bounds: Bounds) -> Expectation:
    low = -math.inf if bounds.min is None else bounds.min
    high = math.inf if bounds.max is None else bounds.max
    if low > high or not bounds.model_fields_set:
        raise KeyProblem(f"expect.{key}", "give a min, a max, or a min that is below the max.")
    return Expectation(key, low, high)
