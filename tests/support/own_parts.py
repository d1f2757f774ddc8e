"""The manual's own parts, saved under the names that its scenario gives them."""

import re
from pathlib import Path

from tests.support.scenarios import REPOSITORY

MODULES = "estimating", "pushing", "sensing", "checking"


def _blocks(page, language):
    text = (REPOSITORY / "docs" / page).read_text("utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.S)


def manual_controller():
    return _blocks("jobs/your-controller.md", "python")[0]


def manual_keys():
    return _blocks("own-parts.md", "toml")[0]


def manual_files():
    sources = dict(zip(MODULES, _blocks("own-parts.md", "python"), strict=True))
    return {f"{name}.py": x for name, x in (sources | {"steering": manual_controller()}).items()}


def write_parts(folder="."):
    for name, source in manual_files().items():
        Path(folder, name).write_text(source, "utf-8")
