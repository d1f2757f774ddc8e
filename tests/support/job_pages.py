"""Follow a page of docs/jobs as a reader would."""

import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from tests.support.scenarios import REPOSITORY, sailgnc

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
