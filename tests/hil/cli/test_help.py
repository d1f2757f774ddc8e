"""The help and the list of examples say everything, in order."""

import pytest
from typer.main import get_command

from ground.scenario import catalogue
from hil.cli.commands import app
from tests.support.scenarios import sailgnc, sailgnc_json

GROUP = get_command(app)


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("columns", [52, 60, 80, 200])
def test_no_help_is_cut_short(columns, capsys, monkeypatch):
    """The test runner forces a width of 80, so the program is called directly."""
    monkeypatch.setenv("COLUMNS", str(columns))
    for name, command in {"": GROUP, **GROUP.commands}.items():
        GROUP.main([*name.split(), "--help"], "sailgnc", standalone_mode=False)
        shown = capsys.readouterr().out
        texts = [command.help, *(parameter.help for parameter in command.params)]
        texts += [] if name else [one.help for one in GROUP.commands.values()]
        assert [text for text in texts if not text or squeezed(text) not in squeezed(shown)] == []
        assert max(map(len, shown.splitlines())) <= columns


def test_each_example_is_listed_once_under_its_kind():
    result = sailgnc_json("examples")
    titles, groups = result["examples"], result["groups"]
    assert titles == catalogue.list_examples()
    assert sorted(name for names in groups.values() for name in names) == sorted(titles)
    heading = {name: heading for heading, names in groups.items() for name in names}
    words = {"mars-tilt": "Changing", "gto-to-geo": "target", "solar-cruiser": "Attitude"}
    words |= {"l2-halo": "L2", "mars-transfer": "Pole-sitters", "cruise-mars": "Cruising"}
    assert [name for name, word in words.items() if word not in heading[name]] == []
    shown = [part.splitlines() for part in sailgnc("examples").stdout.split("\n\n")]
    listed = {first: [line.split(None, 1) for line in rest] for first, *rest in shown}
    assert listed == {key: [[name, titles[name]] for name in groups[key]] for key in groups}


def test_a_new_example_finds_its_group(tmp_path, monkeypatch):
    monkeypatch.setattr(catalogue, "_FOLDER", tmp_path)
    (tmp_path / "keep.toml").write_text('name = "Keep"\norbit = {}\nguidance = { hold = ["a"] }')
    (tmp_path / "drift.toml").write_text('name = "Drift"\norbit = {}')
    assert sailgnc_json("examples")["groups"] == {
        "Changing an orbit": ["drift"],
        "Reaching or keeping a target orbit": ["keep"],
    }
