"""A scenario's name stays plain text in every file that a run writes."""

from pathlib import Path
from xml.etree import ElementTree

from hil.harness import fly
from tests.support.flights import SHORT
from tests.support.reports import Report
from tests.support.scenarios import mission, sailgnc_json, scenario_file


def test_a_name_stays_text():
    name = '=1+1 <script>alert("&")</script> \x07 $\\bad$'
    fly(mission("acs3-raise-circular", name=name, **SHORT), Path("run"))
    report = Report("run/report.html")
    assert report.tags.count("script") == 3 and name in report.text  # the page's own three
    assert ElementTree.parse("run/junit.xml").find("testsuite").get("name") == name.replace(
        "\x07", "\ufffd"
    )
    assert "=1+1" not in Path("run/steps.csv").read_text()
    assert "OBJECT_NAME = ?1+1 <SCRIPT>" in Path("run/trajectory.oem").read_text()


def test_a_name_stays_text_in_a_campaign():
    name = "=1+1 <script>"
    trade = {"kind": "designs", "vary": {"name": [name]}}
    scenario = scenario_file("l1-parking", name=name, campaign=trade)
    sailgnc_json("campaign", scenario, "--workers", "1", "--out", "run")
    assert "<script" not in Path("run/report.html").read_text()
    assert Path("run/results.csv").read_text().splitlines()[1].startswith(f"'{name}")
