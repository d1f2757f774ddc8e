"""What `sailgnc design` foresees of a flight on GNSS fixes or element sets."""

import math
from collections.abc import Iterator

import numpy as np

from gnc.orbit_sensors.records import LARGEST_ERROR
from gnc.pointing.directions import Kind
from ground.astro.timescales import DAY
from ground.design.avionics.advice import Advice
from ground.design.orbit.knowledge import (
    clock_error,
    element_error,
    first_wait,
    position_error,
    predicted_error,
)
from ground.design.orbit.tolerance import element_sizes, mission_aims
from ground.mission.orbit import OrbitMission

_NOTICED, _FATAL = math.radians(3), math.radians(80)  # of orbit, by which the clock misleads it
_BEYOND_MARGIN = math.radians(15)  # that a pointing constraint keeps for it
_LEAST_STEERED = 0.05  # of the flight


def navigation_advice(mission: OrbitMission) -> Advice:
    wait, error, lag = first_wait(mission), position_error(mission), clock_error(mission)
    facts = {
        "position_error_m": error,
        "clock_error_s": lag,
        "max_outage_s": mission.longest_outage,
    }
    line = (
        f"Orbit sensors: the board predicts for up to {_span(wait)}, and is then out by about"
        f" {error / 1e3:,.2g} km. It steers through outages of {_span(mission.longest_outage)}."
    )
    troubles = [*_outages(mission, wait), *_clock_troubles(mission, lag), *_tight_aims(mission)]
    is_judged = any(phase.guidance.is_guided for phase in mission.phases)
    failures = tuple(text for fails, text in troubles if fails and is_judged)
    return Advice(facts, (line,), tuple(x for _, x in troubles if x not in failures), failures)


def _outages(mission: OrbitMission, wait: float) -> Iterator[tuple[bool, str]]:
    """Each with whether the flight will fail of it."""
    assert mission.orbit_sensors
    gnss, longest = mission.orbit_sensors.gnss, mission.longest_outage
    period = "sensors.gnss.period_s" if gnss else "sensors.tle.period_days"
    if longest < wait - mission.step:
        yield True, (
            f"navigation.max_outage_s: it is under the {_span(wait)} that pass with no new"
            f" measurement, so the board will lose its orbit. Raise it, or shorten {period}"
        )  # fmt: skip
    elif predicted_error(mission, wait) > LARGEST_ERROR * mission.orbit.a:
        yield True, (
            f"{period}: in {_span(wait)} the sail's own force makes its orbit too uncertain to"
            " steer by, so the board will lose it. Measure the orbit more often, or lower"
            " navigation.thrust_uncertainty and drag_uncertainty if the sail is known better"
        )  # fmt: skip
    if (blind := _blind_time(mission)) > 0:
        yield blind > (1 - _LEAST_STEERED) * mission.duration, (
            f"sensors: for about {_span(blind)} the board will have no orbit to steer by, and stay"
            " in its safe mode. Shorten the outage or the latency, or add the other sensor"
        )  # fmt: skip


def _clock_troubles(mission: OrbitMission, lag: float) -> Iterator[tuple[bool, str]]:
    assert mission.orbit_sensors
    angle = math.tau * lag / mission.orbit.period
    if mission.orbit_sensors.gnss or angle < _NOTICED:
        return
    constraints = mission.pointing.constraints if mission.pointing else ()
    is_bound = any(each.direction.kind != Kind.SUN for each in constraints)
    yield angle > (_BEYOND_MARGIN if is_bound else _FATAL), (
        f"sensors.clock: element sets do not correct it, and it will be out by {_span(lag)}, which"
        f" is {math.degrees(angle):.2g}° of the orbit. Give a better clock, or add sensors.gnss"
    )  # fmt: skip


def _tight_aims(mission: OrbitMission) -> Iterator[tuple[bool, str]]:
    """Whether such a tolerance is kept is a matter of chance, until it is far too tight."""
    for aim in mission_aims(mission) if mission.guidance.is_guided else ():
        name = next(iter(aim.values))
        error = element_sizes(mission)[name] * element_error(mission, name) / aim.unit
        if aim.tolerance < 2 * error:
            yield aim.tolerance < 0.15 * error, (
                f"sensors.tle: element sets give {aim.key} only to about {error:.2g}, and its"
                f" tolerance is {aim.tolerance:.2g}. Widen guidance.tolerance, or add sensors.gnss"
            )  # fmt: skip


def _blind_time(mission: OrbitMission) -> float:
    """In s, by the faults that are set for a time. A few steps at the start do not count."""
    assert mission.orbit_sensors
    gnss, tle, sent = mission.orbit_sensors.gnss, mission.orbit_sensors.tle, list[int]()
    for kind, due in (
        ("gnss-outage", range(gnss.latency, mission.steps, gnss.period) if gnss else ()),
        ("missed-elements", range(0, mission.steps, tle.period) if tle else ()),
    ):
        faults = [f for f in mission.faults if f.kind == kind and f.first_step is not None]
        spans = [range(f.first_step or 0, (f.first_step or 0) + f.steps) for f in faults]
        sent += [step for step in due if not any(step in span for span in spans)]
    times = mission.step * np.array([*sorted(sent), mission.steps])
    blind = times[0] + np.maximum(np.diff(times) - mission.longest_outage, 0).sum()
    is_steady = not mission.faults and times[0] < _LEAST_STEERED * mission.duration
    return 0.0 if is_steady or blind < 0.01 * mission.duration else float(blind)


def _span(seconds: float) -> str:
    if seconds >= 2 * DAY:
        return f"{seconds / DAY:.3g} days"
    return f"{seconds / 3600:.3g} h" if seconds >= 3600 else f"{seconds:,.4g} s"
