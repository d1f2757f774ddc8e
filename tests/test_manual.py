"""The manual's examples run, and its links and names lead somewhere."""

import inspect
import re
import shlex
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

from ground.scenario.catalogue import find_scenario
from tests.support.scenarios import REPOSITORY, sailgnc, sailgnc_json

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").rglob("*.md"))]


def text_of(page):
    return (REPOSITORY / "docs" / page).read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.S)


def test_the_first_mission():
    (scenario,) = blocks("first-mission.md", "toml")
    Path("climb.toml").write_text(scenario)
    for command in "".join(blocks("first-mission.md", "sh")).splitlines():
        result = sailgnc(*shlex.split(command)[1:])
        assert result.exit_code == 0, result.output
    assert Path("plan.png").exists() and Path("first/report.html").exists()

    (dark,) = re.findall(r"`(optics = .*?)`", text_of("first-mission.md"))
    Path("climb.toml").write_text(scenario.replace('optics = "nea-scout"', dark))
    assert sailgnc_json("plan", "climb.toml")["status"] == "unreachable"


def test_the_whole_mission_is_the_bundled_one_with_a_perfect_sail():
    (scenario,) = blocks("phases.md", "toml")
    example = tomllib.loads(find_scenario("geo-to-mars").read_text("utf-8"))
    assert tomllib.loads(scenario) == {
        k: x for k, x in example.items() if k not in ("name", "truth")
    }


@pytest.mark.parametrize(
    "code", blocks("api.md", "python"), ids=["plan", "transfer", "trade", "fly"]
)
def test_the_api_examples(code):
    assert "assert " in code
    exec(code, {})


def test_the_api_page_has_the_true_names_and_arguments():
    rows = re.findall(r"^\| `([\w.]+)` \| `(\w+)(.*?)`", text_of("api.md"), re.M)
    exported = {(top, name) for top in ("gnc", "ground", "hil") for name in dir(import_module(top))}
    assert {row[:2] for row in rows} == exported
    for module, name, arguments in rows:
        thing = getattr(import_module(module), name)
        listed = re.findall(r"\b[a-z_]+", arguments)
        assert not listed or list(inspect.signature(thing).parameters)[: len(listed)] == listed


def test_the_own_law_example():
    Path("plain.py").write_text(blocks("own-law.md", "python")[1])
    (command,) = re.findall(r"`sailgnc (fly .*?)`", text_of("own-law.md"))
    checks = sailgnc_json(*command.split(), status=1)["checks"]
    assert [name for name, check in checks.items() if not check["passed"]] == [
        "goal",
        "expect a_km",
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_files_and_named_tests_exist(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / (target or page.name)
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", h.replace(" ", "-")) for h in headings]
    sources = re.findall(r"`((?:gnc|ground|hil|tests)/[\w/.]*)`", text)
    assert [name for name in sources if not (REPOSITORY / name).exists()] == []
    tests = "".join(path.read_text("utf-8") for path in (REPOSITORY / "tests").rglob("*.py"))
    assert [name for name in re.findall(r"`(test_\w+)`", text) if f"def {name}(" not in tests] == []
