"""The real ACS3: its attitude and area from the first half of its tracking, then the second flown.

The form of the attitude was chosen on the first half alone. Run by `make validate`.
"""

import math

import erfa
import numpy as np
import pytest

from ground.astro.timescales import DAY
from ground.formats.tle import read_tles
from ground.output.colours import BLUE, ORANGE
from ground.output.drawing import legend_above, new_figure, save_figure
from hil.flight.in_process import simulate
from tests.support.scenarios import REPOSITORY, mission, public_data
from tests.support.spinning_sail import TrackedPath, date_of, fit_spin, mean_elements

pytestmark = pytest.mark.validate

MASS = 16
J3_OVER_J2 = -2.3387e-3


def flight_over(sets, area=80.0, guidance=None):
    """From the first of these sets to the date of the last."""
    return mission(
        "acs3-tracked",
        epoch=date_of(sets[0]),
        duration_days=sets[-1].epochdays - sets[0].epochdays,
        step_s=30,
        orbit={"file": str(public_data("tle/acs3_59588.tle"))},
        sail={"area_m2": float(area), "mass_kg": MASS, "max_slew_deg_s": None},
        environment={
            "j2": None,
            "gravity": {"degree": 20},
            "third_bodies": ["sun", "moon"],
            "planetary_radiation": True,
            "atmosphere": "nrlmsise-00",
            "space_weather": str(public_data("space-weather/SW-since-2019.csv")),
            "ap": "three-hourly",
        },
        guidance={"change": None} | (guidance or {"law": "fixed"}),
    )


def predict(follows_sun):
    """The second half's sets, and its flight from the last set of the first."""
    path = public_data("tle/acs3_59588.tle")
    element_sets = [tle.elements for tle in read_tles(path.read_text().splitlines(), path)]
    # The file's first set stands alone, three weeks before the rest.
    sets = sorted(element_sets, key=lambda s: s.epochdays)[1:]
    first = [s for s in sets if s.epochdays <= (sets[0].epochdays + sets[-1].epochdays) / 2]
    tracked = TrackedPath(first, flight_over(first), MASS)
    spin = fit_spin(tracked, follows_sun, circles=follows_sun)
    print(np.degrees(spin.angles), spin.area, "m², rms", np.sqrt(np.mean(spin.misses**2, axis=0)))
    axis = erfa.s2c(*spin.angles[:2])
    guidance = {"law": "fixed", "normal": axis.tolist()}
    if follows_sun:
        rate = float(spin.angles[4])
        start = erfa.s2c(*spin.angles[:2] + spin.angles[2:4])
        guidance = {
            "law": "tumbling",
            "spin_frame": "sun",
            "spin_axis": (np.sign(rate) * axis).tolist(),
            "start_normal": (erfa.rv2m(-rate * tracked.days[-1] * axis) @ start).tolist(),
            "tumble_period_s": math.tau / abs(rate) * DAY,
        }
    second = sets[len(first) - 1 :]
    return second, simulate(flight_over(second, spin.area, guidance))


def as_flown(sets):
    """Mean a and e, with the frozen eccentricity that SGP4 keeps apart."""
    a, ex, ey = mean_elements(sets).T
    frozen = -J3_OVER_J2 / 2 * math.sin(sets[0].inclo) / sets[0].a
    return {"a_km": a / 1e3, "e": np.hypot(ex, ey + frozen)}


def errors(sets, history):
    """Of the decay and of a line through it, as shares; and of a in km and e, at their worst."""
    tracked, times = as_flown(sets), [DAY * (s.epochdays - sets[0].epochdays) for s in sets]
    a, e = (np.interp(times, history.times, history.series[key]) for key in tracked)
    decay = tracked["a_km"][-1] - tracked["a_km"][0]
    found = {
        "decay": history.outcomes["a_km"] / decay - 1,
        "trend": np.polyfit(times, a, 1)[0] / np.polyfit(times, tracked["a_km"], 1)[0] - 1,
        "a_km": np.abs(a - tracked["a_km"]).max(),
        "e": np.abs(e - tracked["e"]).max(),
    }
    print(f"Δa {history.outcomes['a_km']:.2f} km against {decay:.2f}", found)
    return found


def test_a_spin_fitted_to_half_of_acs3s_tracking_predicts_the_rest():
    sets, history = predict(follows_sun=True)
    figure, panels = new_figure(2, height=5, sharex=True)
    days = [s.epochdays - sets[0].epochdays for s in sets]
    for panel, (key, values), label in zip(
        panels, as_flown(sets).items(), ("mean a (km)", "mean e (no unit)"), strict=True
    ):
        panel.plot(days, values, ".", color=ORANGE, label="tracked")
        panel.plot(history.times / DAY, history.series[key], BLUE, label="predicted")
        panel.set(ylabel=label)
    panels[1].set(xlabel="time after the fit (days)"), legend_above(panels[0])
    save_figure(figure, REPOSITORY / "build" / "acs3-predicted.png")
    found = errors(sets, history)
    assert abs(found["decay"]) < 0.1 and found["e"] < 0.002
    # The ends flatter it: the real coning slows, and the two are out of step in between.
    assert abs(found["trend"]) < 0.22 and found["a_km"] < 1.5


def test_an_axis_fixed_in_space_predicts_acs3_worse():
    found = errors(*predict(follows_sun=False))
    assert (found["decay"], found["e"]) == pytest.approx((1.27, 0.0024), rel=0.05)
