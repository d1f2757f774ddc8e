"""The reports, used in a real browser. `opened` fails on any console error or request."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from ground.scenario.catalogue import list_examples
from ground.scenario.load import load_mission
from hil import Target, compare_runs, fly
from tests.support import faulty_board
from tests.support.browser import CHROMIUM, chromium, needs_browser, opened
from tests.support.flights import recorded
from tests.support.scenarios import mission

HOSTILE = '</script><img src="x.png" onerror="alert(1)"><!--<a href="x">&amp;%{x}'
SAIL = "document.getElementById('stage').data.find(trace => trace.name === 'sail')"
RANGES = "[...document.querySelectorAll('.chart')].map(chart => chart.layout.xaxis.range)"


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    """Its board breaks the slew limit at one step."""
    short = mission("acs3-raise-circular", name=HOSTILE, duration_days=0.05)
    target = Target(command=[sys.executable, faulty_board.__file__, "slew"])
    return fly(short, tmp_path_factory.mktemp("browser") / "run", target=target)


def sail_at(page):
    """Its centre, and its unit normal."""
    points = np.array(page.evaluate(f"(({{x, y, z}}) => [x, y, z])({SAIL})")).T
    normal = np.cross(points[0] - points[-1], points[1] - points[-1])
    return points[-1], normal / np.linalg.norm(normal)


@needs_browser
def test_a_flights_report_plays_and_zooms(flight):
    truth, axes = recorded(flight.folder)["truth"], flight.mission.orbit.axes
    with chromium() as browser, opened(browser, flight.report) as page:
        assert page.inner_text("h1") == page.title() == HOSTILE
        assert page.locator("img, a[href]").count() == 0
        assert page.locator("dt").all_inner_texts()[:2] == ["Asked", "Got"]

        before = page.locator("#stage").screenshot()
        page.locator("#time").fill("200")
        centre, normal = sail_at(page)
        assert centre == pytest.approx(axes @ truth["position"][200] / 1e3, abs=0.01)
        cone = np.degrees(np.arccos(abs(normal @ axes @ truth["ray"][200])))
        assert f"cone angle {cone:.4g}°" in page.inner_text("#readout")
        assert (
            page.locator("#stage canvas").count() and page.locator("#stage").screenshot() != before
        )

        page.click("#play")
        page.wait_for_function("document.getElementById('time').valueAsNumber > 205")
        page.click("#play")
        stopped = int(page.input_value("#time"))
        assert sail_at(page)[0] == pytest.approx(axes @ truth["position"][stopped] / 1e3, abs=0.01)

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
def test_without_webgl_it_plays_flat_and_a_comparison_keeps_names_as_text(flight):
    other = shutil.copytree(flight.folder, Path("<a href='x'>b<br>&lt;"))
    with chromium("--disable-3d-apis") as browser:
        with opened(browser, flight.report) as page:
            first = page.evaluate(f"{SAIL}.x[0]")
            page.locator("#time").fill("200")
            assert abs(page.evaluate(f"{SAIL}.x[0]") - first) > 1000
            assert page.locator("#stage .js-fill").count() >= 3  # the Earth, its shadow, the sail
        with opened(browser, compare_runs([flight.folder, other]).report) as page:
            assert set(page.locator(".legendtext").all_text_contents()) == {"run", other.name}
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
        assert np.isfinite(sail_at(page)).all()
        assert "NaN" not in page.inner_text("#readout")
