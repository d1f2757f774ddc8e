"""The manual's compiled law, and its scenario."""

import re
from pathlib import Path

from tests.support.scenarios import REPOSITORY


def _first_block(language):
    page = (REPOSITORY / "docs" / "own-law.md").read_text("utf-8")
    return re.findall(rf"```{language}\n(.*?)```", page, re.S)[0]


def manual_law():
    return _first_block("python")


def write_mission(folder=".", law=None, more=""):
    """Returns the scenario's path. `more` goes on from its [guidance]."""
    (folder := Path(folder)).mkdir(exist_ok=True)
    (folder / "mine.py").write_text(law or manual_law())
    (folder / "climb.toml").write_text(_first_block("toml") + more)
    return folder / "climb.toml"
