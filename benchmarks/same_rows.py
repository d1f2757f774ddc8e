"""A call timed beside the release, with how far the rows that it gives there are from ours."""

import json
import math
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from benchmarks.release import HERE, RELEASE, now_and_then
from benchmarks.timing import compare, note

Rows = list[dict[str, Any]]

_KEEP = """
import atexit, json, os, pathlib
kept = pathlib.Path({folder!r}, str(os.environ["PYTHONPATH"] == {here!r}))
atexit.register(lambda: kept.write_text(json.dumps(rows())))
"""


def compare_with_release(name: str, setup: str, call: str, rounds: int = 7) -> None:
    """As `now_and_then`. `setup` also defines `rows()`, which gives those of the last call."""
    with tempfile.TemporaryDirectory() as folder:
        times = now_and_then(setup + _KEEP.format(folder=folder, here=str(HERE)), call, rounds)
        ours, theirs = (json.loads(Path(folder, str(x)).read_text()) for x in (True, False))
    compare(name, times[0], RELEASE, times[1])
    note("  its rows differ by at most", difference(ours, theirs))


def difference(ours: Rows, theirs: Rows) -> str:
    """The largest in each unit, and how many other cells differ. Rows at other times are left."""
    largest: dict[str, float] = defaultdict(float)
    others = 0
    pairs = [(a, b) for a, b in zip(ours, theirs, strict=True) if a.get("time") == b.get("time")]
    for mine, other in pairs:
        for key, value in other.items():
            if isinstance(value, float) and math.isfinite(gap := value - (mine[key] or 0.0)):
                unit = next((x for x in ("km", "deg") if key.endswith(f"_{x}")), "elsewhere")
                gap = math.remainder(gap, 360) if unit == "deg" else gap
                largest[unit] = max(largest[unit], abs(gap))
            else:
                others += str(value) != str(mine[key])
    gaps = ", ".join(f"{gap:.1e} {unit}" for unit, gap in largest.items())
    return f"{gaps}; {others} verdicts or other cells differ, in {len(pairs)} rows"
