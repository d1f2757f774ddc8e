"""Ctrl-C at seeded moments of whole commands."""

import json
import random
import re
from statistics import median

import pytest

from tests.support.ctrl_c import run
from tests.support.scenarios import scenario_file

HARMLESS = re.compile(
    r'sailgnc: warning|\[\d+ s\] |CasADi - .* WARNING\("KeyboardInterruptException"\)'
)
TRADE = {"vary": {"'reference.min_elevation_deg'": [20, 30]}}
COMMANDS = {
    "design": ("earth-pole-sitter", {}, []),
    "fly": ("l1-mpc", {"duration_days": 500, "injection": {"position_km": [3e5, 0, 1e5]}}, []),
    "campaign": ("pole-sitter-trade", {"campaign": TRADE}, ["--workers", 2]),
}


def faults_of(cut, whole):
    said = [line for line in cut.stderr.splitlines() if not HARMLESS.match(line)]
    summary = json.loads(cut.stdout) if cut.stdout.startswith("{") else {}
    faults = {
        f"status {cut.status}": cut.status != 130,
        f"said {cut.stderr[-1500:]}": said not in ([], ["sailgnc: interrupted."]),
        f"printed {cut.stdout[:500]}": cut.stdout and not summary,
        "changed a design": any(whole.designs().get(k) != v for k, v in cut.designs().items()),
        "blamed the board": not summary.get("checks", {}).get("agreement", {}).get("passed", True),
        "left an empty folder": any(not any(f.iterdir()) for f in cut.folder.glob("runs/*")),
        f"left {cut.survivors}": cut.survivors,
    }
    return [fault for fault, found in faults.items() if found]


def press_at_moments(command, count, compiled=True):
    example, changes, options = COMMANDS[command]
    arguments = [command, scenario_file(example, **changes).absolute(), *options]
    whole = run(arguments, compiled=compiled)
    assert whole.status in (0, 1) and "error" not in json.loads(whole.stdout)
    assert (
        whole.designs() if command != "fly" else "agreement" in json.loads(whole.stdout)["checks"]
    )
    seeded, faults, waits = random.Random(command), {}, []
    span = whole.seconds
    for index in range(count):
        share = (index + seeded.random()) / count
        while (cut := run(arguments, share * span, compiled)).too_late_at:
            span = 0.95 * cut.too_late_at  # the first run was slower, and may have compiled
        waits.append(cut.seconds)
        if found := faults_of(cut, whole):
            faults[round(share * span, 2)] = found
    print(f"{command}, {span:.1f} s: median stop {median(waits):.2f} s, worst {max(waits):.2f} s")
    assert not faults, json.dumps(faults, indent=1)


def test_two_moments_of_a_design():
    press_at_moments("design", 2)


@pytest.mark.validate
@pytest.mark.parametrize("command", COMMANDS)
def test_twenty_moments(command):
    press_at_moments(command, 20)


@pytest.mark.validate
def test_moments_of_a_first_compilation():
    press_at_moments("fly", 6, compiled=False)
