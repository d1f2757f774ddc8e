"""A journal that is damaged, old or another campaign's."""

import json
import shutil
from pathlib import Path

import pytest

from ground import InputError, read_scenario
from hil import run_campaign
from hil.campaign import journal
from hil.campaign.journal import JOURNAL
from hil.campaign.runner import Runner
from tests.support.named_files import CASES
from tests.support.scenarios import REPOSITORY

RELEASED = REPOSITORY / "tests" / "stored" / "journal-1"
JOBS = [{"run": run} for run in range(4)]
SQUARES = [{"square": run**2} for run in range(4)]
DAMAGE = {
    "cut": lambda line: line[:30] + b"\n",
    "garbage": lambda line: b"\x89PNG}{\n",
    "not UTF-8": lambda line: line[:12] + b"\xff\xfe" + line[14:],
    "NULs": lambda line: bytes(len(line) - 1) + b"\n",
    "empty": lambda line: b"\n",
    "a number": lambda line: b"5\n",
    "an object": lambda line: b'{"format": 2, "of": 1, "inputs": [], "job": [], "result": 1}\n',
    "a list": lambda line: b'["0123456789abcdef", {}]\n',
    "too deep": lambda line: b"[" * 100_000 + b"\n",
    "a letter": lambda line: line.replace(b"s", b"z", 1),
}


def resume(source):
    """The results, the runs that had to be done, and the warnings."""
    done = []

    def square(_, job):
        done.append(job["run"])
        return {"square": job["run"] ** 2}

    with Runner(source, Path(), None, 1, lambda *_: None) as runner:
        return list(runner(square, JOBS, len(JOBS))), done, runner.warnings


def spoil(number, damage, path=Path(JOURNAL)):
    lines = path.read_bytes().splitlines(keepends=True)
    lines[number - 1] = damage(lines[number - 1])
    path.write_bytes(b"".join(lines))


@pytest.fixture
def source():
    resume(source := read_scenario(CASES["a.opm"].write(".")))
    return source


@pytest.mark.parametrize("damage", DAMAGE)
def test_only_the_run_of_a_damaged_line_is_done_again(source, damage):
    for number, again in ((1, []), (3, [1])):
        spoil(number, DAMAGE[damage])
        results, done, (warning,) = resume(source)
        assert (results, done) == (SQUARES, again) and f"damaged at line {number}." in warning
    assert resume(source) == (SQUARES, [], [])


def test_a_last_line_without_its_end_is_done_again(source):
    spoil(5, bytes.strip)
    assert resume(source)[:2] == (SQUARES, [3])
    assert resume(source) == (SQUARES, [], [])


def test_an_edit_is_noticed_without_the_first_line(source):
    spoil(1, DAMAGE["NULs"])
    CASES["a.opm"].edit(".")
    before = Path(JOURNAL).read_bytes()
    with pytest.raises(InputError, match="one of its files"):
        resume(source)
    assert Path(JOURNAL).read_bytes() == before


def test_a_later_format_is_refused_and_other_software_is_named(source, monkeypatch):
    monkeypatch.setattr(journal, "_software", lambda: {"astropy-iers-data": "9"})
    assert "and goes on with 9" in resume(source)[2][-1]
    spoil(1, lambda line: line.replace(b'"format": 2', b'"format": 3'))
    with pytest.raises(InputError, match="Get a newer one"):
        resume(source)


def test_a_released_journal_resumes_with_a_warning():
    shutil.copytree(RELEASED, "out")
    lines = [json.loads(line) for line in (RELEASED / JOURNAL).read_text().splitlines()]
    lines[0][1] = {"goal": "met"}
    lines[1][1]["text"] = "as stored"
    lines[2][1]["outcomes"]["settling_days"] = "soon"
    lines[3][1] |= {"goal": "invalid", "problem": "a worker lacked the file"}
    Path("out", JOURNAL).write_text("".join(json.dumps(line) + "\n" for line in lines))
    source = read_scenario("out/scenario.toml")
    for warnings in (["older sailgnc", "damaged at lines 1 and 3."], ["older sailgnc"]):
        resumed = run_campaign(source, "out", workers=1, resume=True)
        found = [each for each in resumed.warnings if JOURNAL in each]
        assert all(words in each for words, each in zip(warnings, found, strict=True))
        assert [row["goal_text"] == "as stored" for row in resumed.rows] == [0, 1, 0, 0]
        assert not any(row["problem"] for row in resumed.rows)


def test_another_scenarios_journal_is_refused_in_each_format(source):
    Path("scenario.toml").write_text(source.text.replace("runs = 2", "runs = 3"))
    for text in (Path(JOURNAL).read_bytes(), (RELEASED / JOURNAL).read_bytes()):
        Path(JOURNAL).write_bytes(text)
        with pytest.raises(InputError, match="from another scenario"):
            resume(read_scenario("scenario.toml"))
        assert Path(JOURNAL).read_bytes() == text


def test_a_forced_campaign_that_is_cut_short_leaves_nothing_of_earlier_runs():
    def interrupt(stage, *_):
        if stage == "Flying":
            raise KeyboardInterrupt

    shutil.copytree(RELEASED, "out")
    for name in ("summary.json", "results.csv", "report.html", "recording.sail", "junit.xml"):
        Path("out", name).touch()
    source = read_scenario("out/scenario.toml")
    with pytest.raises(KeyboardInterrupt):
        run_campaign(source, "out", workers=1, force=True, progress=interrupt)
    assert {path.name for path in Path("out").iterdir()} == {JOURNAL, "scenario.toml"}
    header, _ = Path("out", JOURNAL).read_text().splitlines()
    assert json.loads(header)["format"] == 2
