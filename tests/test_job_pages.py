"""Each page of docs/jobs is followed as a reader would, and must print what it says."""

import re
from pathlib import Path

import pytest

from gnc.guidance.registry import LAWS
from tests.support.boards import needs
from tests.support.job_pages import JOBS, follow, summary, text_of
from tests.support.scenarios import REPOSITORY, sailgnc_json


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
def test_each_page_is_followed_by_a_test(page):
    tests = (path.read_text("utf-8") for path in (REPOSITORY / "tests").rglob("test_*.py"))
    assert any(f'follow("{page.stem}")' in text for text in tests)
