"""The reports, used in a real browser. `opened` fails on any console error or request."""

import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from ground.scenario.catalogue import list_examples
from ground.scenario.load import load_mission
from hil import Target, compare_runs, fly
from hil.checks.attitude import cone_deg
from tests.support import faulty_board
from tests.support.browser import CHROMIUM, chromium, needs_browser, opened
from tests.support.flights import recorded
from tests.support.scenarios import mission

HOSTILE = '</script><img src="x.png" onerror="alert(1)"><!--<a href="x">&amp;%{x}'
# The canvas's pixels that have the lit sail's colour.
SAIL = """() => {
  const canvas = document.getElementById("stage"), found = [];
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  for (let n = 0; n < data.length / 4; n++) {
    if (data[4 * n] === 242 && data[4 * n + 2] === 250) found.push([n % width, (n / width) | 0]);
  }
  return found;
}"""
# In the page, since on a busy machine the playback could end before a click from here arrives.
PAUSE_AFTER = """frame => {
  const [time, play] = ["time", "play"].map((id) => document.getElementById(id));
  if (time.valueAsNumber > frame && play.textContent === "Pause") play.click();
  return time.valueAsNumber > frame;
}"""
RANGES = "[...document.querySelectorAll('.chart')].map(chart => chart.layout.xaxis.range)"


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    """Its board breaks the slew limit at one step."""
    short = mission("acs3-raise-circular", name=HOSTILE, duration_days=0.05)
    target = Target(command=[sys.executable, faulty_board.__file__, "slew"])
    return fly(short, tmp_path_factory.mktemp("browser") / "run", target=target)


@pytest.fixture
def browser():
    with chromium() as started:
        yield started


def sail_seen(page):
    """In km right of the scene's centre and above it."""
    pixels = np.array(page.evaluate(SAIL))
    middle = (pixels.min(axis=0) + pixels.max(axis=0)) / 2
    width, height, size = page.evaluate(
        "['width', 'height', 'pixelsPerKm'].map(k => playback.camera[k])"
    )
    return (middle - [width / 2, height / 2]) * [1, -1] / size


def from_the_sun(state, first, axes):
    """Where a viewer at the Sun sees it, with north up."""
    right = np.cross(axes[2], -first["ray"])
    right /= np.linalg.norm(right)
    return [state["position"] @ side / 1e3 for side in (right, np.cross(-first["ray"], right))]


@needs_browser
def test_a_flights_report_plays_and_zooms(flight, browser):
    steps, axes = recorded(flight.folder), flight.mission.orbit.axes
    truth = steps["truth"]
    with opened(browser, flight.report) as page:
        assert page.inner_text("h1") == page.title() == HOSTILE
        assert page.locator("img, a[href]").count() == 0
        assert page.locator("dt").all_inner_texts()[:2] == ["Asked", "Got"]

        assert "cone angle 0°" in page.inner_text("#readout")  # it starts facing the Sun
        page.select_option("#view", "From the Sun")
        for step in (0, 200):
            page.locator("#time").fill(str(step))
            assert sail_seen(page) == pytest.approx(
                from_the_sun(truth[step], truth[0], axes), abs=150
            )
        cone = re.search(r"cone angle ([\d.]+)°", page.inner_text("#readout"))[1]
        assert float(cone) == pytest.approx(cone_deg(steps)[199], abs=0.02)

        page.click("#play")
        page.wait_for_function(PAUSE_AFTER, arg=220)
        stopped = truth[int(page.input_value("#time"))]
        assert sail_seen(page) == pytest.approx(from_the_sun(stopped, truth[0], axes), abs=150)

        before = sail_seen(page)
        page.locator("#stage").hover()
        page.keyboard.down("Shift")
        page.mouse.wheel(0, 200)
        page.keyboard.up("Shift")
        page.wait_for_function("playback.camera.zoom < 0.9")
        assert sail_seen(page) == pytest.approx(before, abs=300)  # the same km, in fewer pixels
        start, end = ({"x": x, "y": 240} for x in (500, 700))
        page.drag_and_drop("#stage", "#stage", source_position=start, target_position=end)
        turned = page.evaluate("playback.camera.eye") @ axes @ -truth["ray"][0]
        assert np.arccos(turned) == pytest.approx((700 - 500) / 150, abs=0.05)

        whole = page.evaluate(RANGES)
        area = page.locator(".chart").nth(2).locator(".nsewdrag").first
        area.scroll_into_view_if_needed()
        box = area.bounding_box()
        middle = box["y"] + box["height"] / 2
        page.mouse.move(box["x"] + 0.02 * box["width"], middle)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.25 * box["width"], middle, steps=2)
        page.mouse.up()
        page.wait_for_function(f"{RANGES}[0][1] < 1")
        *timed, histogram = page.evaluate(RANGES)
        assert np.array(timed) == pytest.approx(np.tile([0.024, 0.3], (len(timed), 1)), abs=0.005)
        assert histogram == whole[-1]

        # The failing step is shaded where it belongs on the zoomed axis.
        shade = page.locator(".chart").nth(2).locator(".shapelayer path").first.bounding_box()
        share = (shade["x"] + shade["width"] / 2 - box["x"]) / box["width"]
        hours = timed[0][0] + share * np.ptp(timed[0])
        assert hours == pytest.approx(faulty_board.FAULTY_STEP * 10 / 3600, abs=1e-3)
        assert {"✗ slew", "REPLANNED"} <= set(page.locator(".ytick").all_text_contents())

        page.mouse.dblclick(box["x"] + box["width"] / 2, middle)
        page.wait_for_function(f"{RANGES}[0][1] > 1")
        assert page.evaluate(RANGES) == whole


@needs_browser
def test_a_comparison_keeps_names_as_text(flight, browser):
    other = shutil.copytree(flight.folder, Path("<a href='x'>b<br>&lt;"))
    with opened(browser, compare_runs([flight.folder, other]).report) as page:
        assert set(page.locator(".legendtext").all_text_contents()) == {"run", other.name}
        assert HOSTILE in page.inner_text("dl")
        assert page.locator("img, a[href], svg a").count() == 0


@pytest.mark.validate
@pytest.mark.parametrize("example", list_examples())
def test_every_example_passes_and_its_report_opens(example):
    flight = fly(load_mission(example))
    assert flight.passed
    assert flight.report.stat().st_size < 8e6
    if not CHROMIUM:
        pytest.skip("it passed, but Chromium is not installed to open its report")
    with chromium() as browser, opened(browser, flight.report) as page:
        page.locator("#time").fill(page.get_attribute("#time", "max"))
        assert page.evaluate("playback.camera.pixelsPerKm") > 0
        assert "NaN" not in page.inner_text("#readout")
