"""A zoomed curve is that of steps.csv, or the page says that it is not."""

import re

import numpy as np
import pytest

from hil import fly
from tests.support.browser import chromium, needs_browser, opened
from tests.support.reports import Report
from tests.support.scenarios import mission

ZOOM = "range => Plotly.relayout(document.querySelector('.chart'), {'xaxis.range': range})"
NOTES = "[...document.querySelectorAll('.thinning')].map(note => note.textContent).join(' ')"
MOST_MOMENTUM = 0.06  # N m s


def curves_of(steps):
    """By the panel's label and the curve's name."""
    radius = np.linalg.norm([steps[f"{axis}_km"] for axis in "xyz"], axis=0)
    curves = {
        ("altitude (km)", ""): radius - 6378.1363,
        ("cone angle (deg)", "commanded"): steps["cone_deg"],
        ("latency (ms)", "state to command"): steps["latency_us"] / 1e3,
    }
    for wheel, axis in enumerate("xyz", 1):
        fill = 100 * steps[f"wheel_{wheel}_n_m_s"] / MOST_MOMENTUM
        curves["wheels (% of limit)", str(wheel)] = fill
        curves["rate (deg/s)", axis.upper()] = steps[f"rate_{axis}_deg_s"]
        curves["dipole (A m²)", axis.upper()] = steps[f"dipole_{axis}_a_m2"]
    return curves


def thinned_in(page):
    return " ".join(re.findall(r"Thinned at this zoom: (.*?)\. The", page.evaluate(NOTES)))


def zoomed(folder, seconds):
    """For each curve in ten windows: its label, its error over its range there, and whether the
    page calls it thinned. Then the worst error of each curve over its whole range."""
    steps = np.genfromtxt(folder / "steps.csv", delimiter=",", names=True)
    times, report = steps["time_s"] / seconds, Report(folder / "report.html")
    errors, rng = {}, np.random.default_rng(25)
    for (label, name), values in curves_of(steps).items():
        drawn = report.curves(label)[name]
        scale = np.log10 if label.startswith("latency") else np.asarray
        errors[label, name] = scale(values), np.interp(times, drawn["x"], scale(drawn["y"]))
    found = []
    with chromium() as browser, opened(browser, folder / "report.html") as page:
        assert not page.evaluate(NOTES).strip()
        for width in times[-1] * np.geomspace(0.004, 0.3, 10):
            first = rng.uniform(times[-1] / 4, times[-1] - width)
            page.evaluate(ZOOM, [first, first + width])
            notes, inside = thinned_in(page), (times >= first) & (times <= first + width)
            for (label, name), (true, drawn) in errors.items():
                error = np.abs(true - drawn)[inside].max() - 1e-6 * np.abs(true).max()
                said = label.partition(" (")[0] + f" ({name})" * bool(name) in notes
                found.append((label, error / (np.ptp(true[inside]) or 1e-30), said))
        page.evaluate(ZOOM, [times[10], times[13]])
        assert "finer than the samples of: " in page.evaluate(NOTES)
    worst = {key: np.abs(a - b).max() / np.ptp(a) for key, (a, b) in errors.items()}
    return found, worst


@needs_browser
@pytest.mark.parametrize(
    ("days", "seconds"), [(0.14, 3600), pytest.param(2, 86_400, marks=pytest.mark.validate)]
)
def test_each_curve_is_within_two_percent_or_said_to_be_thinned(days, seconds):
    flight = fly(mission("acs3-wheels", duration_days=days))
    found, worst = zoomed(flight.folder, seconds)
    assert all(error < 0.02 or said for _, error, said in found)
    assert any(error > 0.02 for label, error, _ in found if label.startswith("latency"))
    assert not any(said for label, _, said in found if label.startswith("altitude"))
    assert all(error < 0.02 for (label, _), error in worst.items() if label.startswith("wheels"))
