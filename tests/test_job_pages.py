"""Each page of docs/jobs is followed as a reader would, and must print what it says."""

import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from gnc.guidance.registry import LAWS
from tests.support.boards import needs
from tests.support.scenarios import REPOSITORY, sailgnc, sailgnc_json

JOBS = REPOSITORY / "docs" / "jobs"
_NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]\d+)?")
_CLOCK = re.compile(r"\d\d:\d\d")


def text_of(page):
    return (JOBS / f"{page}.md").read_text("utf-8")


def follow(page, until=None):
    """Save or add to the file that a block's paragraph names, run commands, and check output."""
    text = text_of(page)
    parts = re.findall(r"(.*?)```(\w+)\n(.*?)```", text[: until and text.index(until)], re.S)
    printed = [""]
    for before, language, block in parts:
        if language == "sh":
            printed.append("".join(map(run, block.splitlines())))
        elif language == "text":
            lines = printed[-1].splitlines()
            unseen = [one for one in block.splitlines() if not any(alike(one, x) for x in lines)]
            assert not unseen, printed[-1]
        else:
            ((verb, name),) = re.findall(r"(Save|Add) this[\w ]* `([\w.]+)`", before)
            with Path(name).open("a" if verb == "Add" else "x") as file:
                file.write(block)
    return "".join(printed)


def run(command):
    program, *arguments = shlex.split(command)
    if program != "sailgnc":
        return subprocess.check_output(command, shell=True, text=True, timeout=600)
    result = sailgnc(*arguments)
    assert result.exit_code == 0, result.output
    return result.output


def alike(stated, printed):
    """The same words, and numbers within 2 %, since solvers round differently elsewhere."""
    lines = [_CLOCK.sub("", line) for line in (stated, printed)]
    words = [_NUMBER.sub("#", line).split() for line in lines]
    numbers = [[float(number) for number in _NUMBER.findall(line)] for line in lines]
    return words[0] == words[1] and numbers[0] == pytest.approx(numbers[1], rel=0.02, abs=1e-7)


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def test_choosing_a_law():
    assert "leaves out drag" in follow("choosing-a-law")
    planned, local, facing = (summary(run)["change"] for run in ("planned", "local", "facing"))
    assert local["a_km"] > planned["a_km"] > 20 * abs(facing["a_km"])
    shape = "eccentricity_vector"
    assert facing[shape] > local[shape] > 20 * planned[shape]
    assert Path("laws.html").exists()


def test_the_table_of_laws_leaves_none_out():
    named = set(re.findall(r'[`"]([\w-]+)[`"]', text_of("choosing-a-law")))
    assert set(LAWS) - named == {"per-orbit-air", "baseline"}  # which a scenario never names


def test_reaching_a_target():
    follow("reaching-a-target")
    assert summary("lift")["change"]["eccentricity_vector"] > 2e-4


def test_sizing_wheels():
    printed, page = follow("sizing-wheels"), text_of("sizing-wheels")
    assert re.search(r"magnetorquers of about [\d.]+ A m²", page)[0] in printed
    assert f"is {summary('wheels')['peak_wheel_fill']:.2f}, as the budget said" in page
    Path("large.toml").write_text(Path("wheels.toml").read_text().replace("= 0.06", "= 0.12"))
    rate = sailgnc_json("design", "large.toml")["attitude"]["slew_rate_deg_s"]
    assert f"Wheels of 0.12 N m s would give {rate:.2f}°/s" in page


def test_from_plain_python_to_a_compiled_law():
    follow("python-to-firmware", until="## Fly it as firmware")


@pytest.mark.validate
@needs("cortex-m7")
def test_from_python_to_firmware():
    assert "instructions in a step" in follow("python-to-firmware")
    assert summary("emulated")["checks"]["agreement"]["passed"]
    assert Path("firmware/libsailgnc.a").exists()


@pytest.mark.parametrize("page", sorted(JOBS.glob("*.md")), ids=lambda page: page.stem)
def test_each_page_is_followed_here(page):
    assert f'follow("{page.stem}")' in Path(__file__).read_text("utf-8")
