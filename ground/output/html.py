"""Self-contained HTML pages. All text is escaped here."""

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import quote

from ground.output.console import brief
from ground.output.interactive import Json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WEB = files("ground.output") / "web"
_SCRIPTS = "thinning.js", "charts.js", "camera.js", "scene.js", "playback.js"
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data: blob:"
_LONGEST_LISTING = 40_000  # characters


class Link(NamedTuple):
    """A cell of a table, alone or in a list of them."""

    text: str
    target: Path  # from the page's folder


class Page:
    def __init__(self, title: str) -> None:
        self._title = escape(title)
        self._parts = [f"<h1>{escape(title)}</h1>"]
        self._figures: list[Json] = []
        self._scenes: list[Json] = []
        self._part = 0  # the charts of each share a time axis, and follow its playback

    def part(self, title: str) -> None:
        """All that follows is under this heading, and has a clock of its own."""
        self._part += 1
        self._parts.append(f'<h2 class="part">{escape(title)}</h2>')

    def paragraph(self, text: str, verdict: str = "") -> None:
        lead = (
            f'<span class="{escape(verdict)}">{escape(verdict.upper())}</span> ' if verdict else ""
        )
        self._parts.append(f"<p>{lead}{escape(text)}</p>")

    def statements(self, rows: Iterable[tuple[str, str]]) -> None:
        """Each is a word or two, and its text. They stand out in a box."""
        items = "".join(f"<dt>{escape(term)}</dt><dd>{escape(text)}</dd>" for term, text in rows)
        self._parts.append(f"<dl>{items}</dl>")

    def table(self, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        lines = ["".join(f"<th>{escape(name)}</th>" for name in header)]
        lines += ["".join(map(_cell, row)) for row in rows]
        table = "\n".join(f"<tr>{line}</tr>" for line in lines)
        self._section(title, f'<div class="table"><table>{table}</table></div>')

    def figure(self, title: str, figure: "Figure") -> None:
        """A static picture."""
        from ground.output.drawing import as_svg

        self._section(title, f'<div class="picture">{as_svg(figure)}</div>')

    def chart(self, title: str, figure: Json) -> None:
        """One that zooms, from `ground.output.interactive`."""
        self._figures.append(figure | {"part": self._part})
        height = figure["layout"]["height"]
        self._section(title, f'<div class="chart" style="height:{height}px"></div>')

    def playback(self, scene: Json) -> None:
        """`web/scene.js` paints it."""
        suffix = f"-{self._part}" * bool(self._scenes)
        self._scenes.append(scene | {"part": self._part, "suffix": suffix})
        self._parts.append(_asset("playback.html").replace("$", suffix))

    def listing(self, title: str, text: str) -> None:
        if (more := len(text) - _LONGEST_LISTING) > 0:
            text = f"{text[:_LONGEST_LISTING]}\n… and {more:,} more characters"
        self._section(title, f"<pre>{escape(text)}</pre>")

    def html(self) -> str:
        """Its policy lets the browser run these scripts alone, and fetch nothing."""
        policy, scripts = _POLICY, []
        if self._figures or self._scenes:
            first, later = next(iter(self._scenes), None), self._scenes[1:]
            shown = {"figures": self._figures, "scene": first, "laterScenes": later}
            data = json.dumps(shown, ensure_ascii=False)
            data = data.replace("<", "\\u003c")
            programs = "\n".join(map(_asset, _SCRIPTS)), _plotly()
            scripts = [f'<script id="data" type="application/json">{data}</script>']
            scripts += [f"<script>{program}</script>" for program in programs]
            # A program that drives the browser, as the tests do, waits by evaluating text.
            policy += f"; script-src 'unsafe-eval' {' '.join(map(_hash_source, programs))}"
        return (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
            f'<link rel="icon" href="data:,"><title>{self._title}</title>\n'
            f"<style>{_asset('page.css')}</style></head><body>\n"
            + "\n".join([*self._parts, *scripts])
            + "\n</body></html>\n"
        )

    def _section(self, title: str, body: str) -> None:
        self._parts.append(f"<h2>{escape(title)}</h2>\n{body}")


def _cell(value: object) -> str:
    if links := [x for x in (value if isinstance(value, list) else [value]) if isinstance(x, Link)]:
        anchors = (f'<a href="{quote(x.target.as_posix())}">{escape(x.text)}</a>' for x in links)
        return f'<td class="links">{" ".join(anchors)}</td>'
    if value in ("pass", "fail"):
        return f'<td class="{value}">{value}</td>'
    return f"<td>{'–' if value is None else escape(brief(value, 6))}</td>"


def _asset(name: str) -> str:
    return (_WEB / name).read_text("utf-8")


@cache
def _plotly() -> str:
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs())


@cache
def _hash_source(program: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(program.encode()).digest()).decode()}'"
