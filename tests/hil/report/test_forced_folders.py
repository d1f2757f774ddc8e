"""After --force a folder holds what a fresh one would, and the user's own files."""

import shutil
from pathlib import Path

from tests.support.boards import needs
from tests.support.scenarios import REPOSITORY, sailgnc

TINY = (REPOSITORY / "tests" / "cases" / "bench" / "tiny.toml").read_text()
UPLOAD = '[[uploads]]\nat_step = 9\nguidance = { law = "local", change = { i = 1 } }\n'
CAMPAIGN = '[campaign]\nvary = { "orbit.i_deg" = [40] }\n'
OWN = {"notes.txt", "main.c", "table-notes.bin"}


def names(folder):
    return {path.name for path in Path(folder).iterdir()}


def run(kind, out, *more):
    Path("plain.toml").write_text(TINY)
    Path("patched.toml").write_text(TINY + UPLOAD)
    Path("many.toml").write_text(TINY + CAMPAIGN)
    arguments = {
        "flight": ["fly", "plain.toml"],
        "campaign": ["campaign", "many.toml"],
        "comparison": ["compare", "flight", "flight"],
        "firmware": ["export", "patched.toml", "--board", "cortex-m7"],
        "program": ["export", "plain.toml", "--board", "native"],
    }
    return sailgnc(*arguments[kind], "--out", out, *more)


@needs("cortex-m7")
def test_each_kind_of_output_is_cleared_away_by_another():
    kinds = "flight", "campaign", "comparison", "firmware", "program"
    for kind in kinds:
        assert run(kind, kind).exit_code == 0
    assert "table-9.bin" in names("firmware") and "junit.xml" in names("flight")
    pairs = ("flight", "campaign"), ("campaign", "flight"), ("firmware", "program")
    for old, new in (*pairs, ("program", "comparison"), ("comparison", "program")):
        shutil.copytree(old, folder := Path(f"{old}-{new}"))
        for name in OWN:
            (folder / name).write_text("mine")
        assert run(new, folder, "--force").exit_code == 0
        assert names(folder) == names(new) | OWN, (old, new)


def test_files_that_only_have_our_names_stay():
    Path("out").mkdir()
    for name in ("Makefile", "port.c", "results.csv", "table.bin"):
        Path("out", name).write_text("mine")
    assert run("flight", "out", "--force").exit_code == 0
    assert {"Makefile", "port.c", "results.csv", "table.bin"} < names("out")


def test_an_edited_port_stays():
    Path("out").mkdir()
    for name in ("libsailgnc.a", "start.c"):
        Path("out", name).write_text("mine")
    assert run("campaign", "out", "--force").exit_code == 0
    assert Path("out/start.c").exists() and not Path("out/libsailgnc.a").exists()


def test_bad_input_clears_nothing():
    assert run("campaign", "out").exit_code == 0
    before = names("out")
    Path("bad.toml").write_text(TINY + '[campaign]\nkind = "monte-carlo"\n')
    assert sailgnc("campaign", "bad.toml", "--out", "out", "--force").exit_code == 2
    assert names("out") == before
