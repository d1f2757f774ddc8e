"""SHADR tables, laid out as the PDS's labels describe them."""

from pathlib import Path

import numpy as np
import pytest

from ground import InputError, load_mission
from ground.astro.bodies import BODIES
from ground.astro.gravity import bundled_field
from tests.support.scenarios import CASES

SCENARIO = CASES.with_name("files") / "mars-shadr.toml"
MOON = bundled_field(BODIES["moon"]).truncated(4, 4)
ROWS = [(n, m, MOON.cosine[n, m], MOON.sine[n, m]) for n in range(1, 5) for m in range(n + 1)]
LABEL = (
    'CCSD3ZF0000100000001NJPL3KS0PDSX##mark##\r\n^SHADR_HEADER_TABLE = 80\r\nDESCRIPTION = "Its\r\n'
    'radius 1 of the planet"\r\nEND\r\nCCSD$$MARKER##mark##NJPL3IF0003300000001'
)


def fortran(x, letter):
    """With no digit before the point, as in -.1971E-05."""
    digits, exponent = f"{abs(x):.15E}".replace(".", "").split("E")
    return f"{'-' * bool(x < 0)}.{digits}{letter}{int(exponent) + bool(x):+03}".rjust(23)


def table(head=(MOON.radius / 1e3, MOON.mu / 1e9), rows=ROWS, state=1, letter="E", longitude=0):
    def row(*cells):
        return ",".join(f"{x:5}" if type(x) is int else fortran(x, letter) for x in cells)

    lines = [row(*head, 1e-4, 4, 4, state, float(longitude), 0.0).ljust(242)]
    return "\r\n".join([*lines, *(row(*each, 1e-9, 1e-9).ljust(120) for each in rows), ""])


def field_of(text, body="moon", degree=4):
    Path("sha.tab").write_bytes(text.encode())
    gravity = {"degree": degree, "file": str(Path("sha.tab").absolute())}
    return load_mission(SCENARIO, {"orbit.body": body, "environment.gravity": gravity})


@pytest.mark.parametrize(
    "text",
    [
        table(),
        table(letter="D"),
        table((MOON.radius, MOON.mu)),
        table((MOON.mu / 1e9, MOON.radius / 1e3)),
        LABEL + table(),
    ],
    ids=["standard", "Fortran", "metres", "GM first", "label"],
)
def test_the_moons_table_is_its_bundled_field(text):
    mission = field_of(text)
    field, expected = mission.environment.gravity, MOON.rescaled(4.9028001e12, 1_738_000.0)
    assert np.allclose([field.cosine, field.sine], [expected.cosine, expected.sine], 1e-14, 0)
    assert not mission.orbit.warnings


def test_mars_and_venus_get_their_published_j2_normalised_or_not():
    assert load_mission(SCENARIO).orbit.body.j2 == pytest.approx(1.9566e-3, rel=2e-4)
    for state, c20, c22 in ((1, -1.9697e-6, 8.578e-7), (0, -4.4044e-6, 5.537e-7)):
        rows = [(2, 0, c20, 0.0), (2, 1, 0.0, 0.0), (2, 2, c22, 0.0)]
        mission = field_of(LABEL + table((6051.0, 324858.592), rows, state), "venus", 2)
        assert mission.orbit.body.j2 == pytest.approx(4.4044e-6, rel=5e-4)
        assert mission.environment.gravity.cosine[2, 2] == pytest.approx(8.578e-7, rel=5e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(state=2), "line 1: the normalisation state is 2"),
        (table((1737.4, 1.0)), "of a shape"),
        (table(longitude=10), "reference longitude"),
        (table((3396.0, 42828.37)), "is for a GM of 42828.37 km³/s² and a radius of 3396 km"),
        (table()[:-70], "line 15: this line has too few numbers"),
        (table(rows=ROWS[:9]), "end at degree 3"),
        ('^SHADR_HEADER_TABLE = ("X_SHA.TAB",1)\nEND\n', "Give the table, X_SHA.TAB"),
    ],
    ids=range(7),
)
def test_a_table_that_cannot_be_used_says_why(text, message):
    with pytest.raises(InputError, match=message):
        field_of(text)
