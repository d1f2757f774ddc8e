"""How long a report takes to open, beside a plot of one point by the same plotly.js."""

import tempfile
from functools import partial
from pathlib import Path
from time import perf_counter

from plotly.offline import get_plotlyjs

from benchmarks.timing import compare, fastest
from ground import load_mission
from hil import fly
from tests.support.browser import CHROMIUM, chromium

_LEAST_PAGE = """<body><div id="plot"></div><script>%s</script><script>
Plotly.newPlot("plot", [{x: [0], y: [0]}])
.then(() => document.body.dataset.drawn = true)</script>"""


def main() -> None:
    if not CHROMIUM:
        print("Reports were not timed, because Chromium is not installed.")
        return
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:

        def open_page(path: Path) -> None:
            """Until every chart is drawn. Each page starts with empty caches."""
            page = browser.new_page(offline=True)
            page.goto(path.as_uri())
            page.wait_for_selector("body[data-drawn]")
            page.close()

        (least := Path(folder, "least.html")).write_text(_LEAST_PAGE % get_plotlyjs(), "utf-8")
        for example in ("acs3-full-world", "acs3-wheels", "cruise-mars"):
            report = fly(load_mission(example), Path(folder, example)).report
            pages = (partial(open_page, path) for path in (report, least))
            ours, theirs = fastest(*pages, rounds=3, clock=perf_counter)
            name = f"Opening the report of {example}, {report.stat().st_size / 1e6:.1f} MB"
            compare(name, ours, "a plot of one point", theirs)
