"""A cruise of fourteen revolutions, beside an earlier release that needs many minutes for it."""

import tempfile
from pathlib import Path

from benchmarks.cruise import beside_release, designed
from benchmarks.release import HERE, release_tree

SCENARIO = """
epoch = 2030-01-01T00:00:00Z
step_s = 14400
[sail]
optics = "ideal"
characteristic_acceleration_mm_s2 = 0.35
[cruise]
from = "earth"
to = { a_au = 0.48, e = 0, i_deg = 67.75 }
min_distance_au = 0.45
"""


def main() -> None:
    for tree in (HERE, release_tree()):
        designed(tree, "cruise-mars")  # so that the one round does not compile
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "solar-polar.toml")).write_text(SCENARIO)
        beside_release("to a polar orbit", str(file), rounds=1)
