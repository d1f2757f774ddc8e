"""Scenarios as Windows saves them and as people type them."""

from pathlib import Path

import pytest

from ground.errors import InputError
from ground.scenario.load import load_mission

SCENARIO = """name = "Voile d'été – 98°"
epoch = 2026-06-02T00:00:00Z
[sail]
optics = "ideal"  # “True” to life
area_m2 = 80
mass_kg = 16
[orbit]
a_km = 7000
[environment]
j2 = true
[guidance]
change = { a = 1 }
"""


def load(text, encoding="utf-8"):
    Path("typed.toml").write_text(text, encoding, newline="\r\n")
    return load_mission("typed.toml")


@pytest.mark.parametrize(
    "encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le"]
)
def test_a_scenario_keeps_its_letters(encoding):
    assert load(SCENARIO, encoding).name == "Voile d'été – 98°"


def test_a_file_joined_from_two_encodings_keeps_its_letters():
    Path("typed.toml").write_bytes(SCENARIO.encode() + "# déjà vu".encode("cp1252"))
    assert load_mission("typed.toml").name == "Voile d'été – 98°"


def test_damaged_text_is_refused_with_its_line():
    Path("typed.toml").write_bytes(SCENARIO.encode("utf-16")[:-1])
    with pytest.raises(InputError, match=r"line \d+: the text is damaged here"):
        load_mission("typed.toml")


@pytest.mark.parametrize(
    ("number", "line", "words"),
    [
        (8, r'file = "C:\Users\me\sail.tle"', "forward slashes"),
        (8, r'file = "orbits\sail.tle"', "forward slashes"),
        (8, r'file = "C:\temp\new.tle"', "between single quotes"),
        (8, r"file = 'C:\temp\new.tle'", "Windows path, and there is no such file"),
        (10, 'atmosphere = "nrlmsise-00"\nspace_weather = "data\\flux.csv"', "single quotes"),
        (4, "optics = “ideal”", "smart quotes"),
        (4, 'optics = "ideal”', "smart quotes"),
        (4, "optics = ‘ideal’", "smart quotes"),
        (4, "optics = nea-scout", "between quotes, as in 'nea-scout'"),
        (4, 'optics = "ideal', "quote is not closed"),
        (10, "j2 = True  # “on”", "write true, in lower case, in place of True"),
        (10, "j2 = FALSE", "write false"),
        (10, "j2 = None", "needs a value"),
        (8, "a_km = 7000,5", "decimal point"),
        (8, "a_km = 7000 km", "without km"),
        (8, "a_km: 7000", "not a colon"),
        (8, "a_km = 7000 // low", "comment starts with #"),
        (8, "a_km = 7000\ne = .01", "digit on each side"),
        (8, "a_km = 7000\na_km = 7100", "given twice"),
        (2, "epoch = 02/06/2026", "2026-06-02T00:00:00Z"),
        (12, "change = { a = −1 }", "minus sign"),
        (12, "change = { a = 1", "not closed"),
        (12, "change = { a = 1, b = True }", "in place of True"),
    ],
)
def test_a_slip_gets_its_line_and_a_remedy(number, line, words):
    lines = SCENARIO.split("\n")
    lines[number - 1] = line
    with pytest.raises(InputError) as caught:
        load("\n".join(lines))
    assert str(caught.value).startswith(f"typed.toml, line {number + line.count(chr(10))}: ")
    assert words in str(caught.value)
