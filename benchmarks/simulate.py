"""A whole `simulate` beside the release's: the design, the flight and the verdict.

Each call is given a mission that is new, and the cache of designs is shut.
"""

from typing import Any

from benchmarks.same_rows import compare_with_release

_TWO_ORBITS = """
duration_orbits = 2
step_s = 60
[sail]
optics = "nea-scout"
characteristic_acceleration_mm_s2 = 0.1
[orbit]
altitude_km = 2000
i_deg = 30
[guidance]
law = "local"
change = { a = 1 }
"""
_ELLIPSE = {"orbit.altitude_km": None, "orbit.a_km": 24_400, "orbit.e": 0.7}
_CASES: dict[str, dict[str, Any]] = {
    "Two orbits, simulated and judged": {},
    "  under the default law, with its SOS seed": {"guidance.law": None},
    "  on a transfer orbit": _ELLIPSE | {"step_s": 120},
    "  round Mars": {"orbit.body": "mars"},
    "  with drag": {"orbit.altitude_km": 700, "environment.atmosphere": "nrlmsise-00"},
    "  for 200 orbits": {"duration_orbits": 200},
}
_ROUNDS = 15
_SETUP = """
import pathlib, ground, ground.design.cache, hil
ground.design.cache.cache_folder = lambda: None
pathlib.Path("case.toml").write_text({scenario!r})
missions = [ground.load_mission("case.toml", {changes!r}) for _ in range({rounds})]
def rows():
    columns = dict(time=history.times, **history.series)
    series = [dict(zip(columns, row)) for row in zip(*columns.values())]
    return [*series, history.outcomes, dict(goal=history.goal.status)]
"""


def main() -> None:
    for name, changes in _CASES.items():
        setup = _SETUP.format(scenario=_TWO_ORBITS, changes=changes, rounds=_ROUNDS)
        compare_with_release(name, setup, "history = hil.simulate(missions.pop())", _ROUNDS)
