"""Gravity fields: the bundled ones, and ICGEM files as they are published, saved and damaged."""

import math
from contextlib import suppress
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.astro.bodies import BODIES
from ground.astro.gravity import bundled_field
from ground.errors import InputError
from ground.formats.icgem import MAX_ICGEM_BYTES, read_gravity_field
from tests.support.scenarios import public_data

HEAD = """A made-up model, whose
radius is that of EGM96.
product_type gravity_field
modelname TEST
earth_gravity_constant 0.3986004415E+15
radius 0.6378136300E+07
max_degree 3
end_of_head ====
"""
ROWS = """gfc 0 0 1.0 0.0
gfc 2 0 -4.8e-04 0.0
gfc 2 1 0.0 1e-09
gfc 2 2 2.4e-06 -1.4e-06
gfc 3 0 9.6e-07 0.0
gfc 3 1 2.0e-06 2.5e-07
gfc 3 2 9.0e-07 -6.2e-07
gfc 3 3 7.2e-07 0.14e-05
"""
FILE = HEAD + ROWS
C20 = "gfc 2 0 -4.8e-04 0.0\n"


def read(text, degree=3, order=3, day=date(2026, 1, 1), encoding="utf-8"):
    Path("field.gfc").write_bytes(text.encode(encoding))
    return read_gravity_field(Path("field.gfc"), degree, order, day)


def test_the_bundled_fields_have_the_published_low_terms():
    earth, moon = bundled_field(BODIES["earth"]), bundled_field(BODIES["moon"])
    assert earth.zonals[2:5] == pytest.approx([1.08262668e-3, -2.53265649e-6, -1.61962159e-6])
    assert earth.sine[2, 2] * math.sqrt(5 / 12) == pytest.approx(-9.038e-7, rel=1e-4)
    assert moon.zonals[2] == pytest.approx(2.0322e-4, rel=1e-4)
    assert (moon.degree, moon.order, bundled_field(BODIES["mars"])) == (70, 70, None)


def test_the_bundled_fields_are_the_public_files():
    read_in, warnings = read_gravity_field(public_data("gravity/EGM96_to70.gfc"), 70, 70, date.min)
    assert (repr(read_in), warnings) == (repr(bundled_field(BODIES["earth"])), ())
    n, m, cosine, sine = np.loadtxt(public_data("gravity/grgm1200a_degree70.csv"), delimiter=",").T
    moon, places = bundled_field(BODIES["moon"]), (n.astype(int), m.astype(int))
    assert (moon.cosine[places] == cosine).all() and (moon.sine[places] == sine).all()


@pytest.mark.parametrize(
    "text",
    [
        FILE.replace("e-0", "D-0").replace("E+", "d+"),
        FILE.replace("2.4e-06", "2.4-006"),
        FILE.upper().replace(" ", "\t").replace("\n", "\r\n\r\n"),
        HEAD + ROWS.replace("\n", " 1e-11 1e-11 a comment\nCMMNT a line of prose\n"),
        HEAD + "".join(sorted(ROWS.splitlines(True), key=lambda row: row[6])),
        HEAD + "".join(reversed(ROWS.splitlines(True))),
        FILE.replace("end_of_head ====\n", "").replace("earth_gravity", "gravity"),
        "norm unnormalized\nbegin_of_head\n" + FILE,
        FILE.replace(C20, "gfc 2 0 -4.8e-04\n"),
    ],
    ids=range(9),
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_each_way_to_write_a_file_gives_the_same_field(text, encoding):
    field, warnings = read(text, encoding=encoding)
    assert (field.cosine[2, 2], field.sine[3, 3], field.cosine[0, 0]) == (2.4e-6, 1.4e-6, 0)
    assert (repr(field), warnings) == (repr(read(FILE)[0]), ())


def test_unnormalised_coefficients_are_normalised():
    rows = "gfc 2 0 -1.08262668e-3 0\ngfc 2 1 0 0\ngfc 2 2 1.57446e-6 -9.03804e-7\n"
    field, _ = read("norm unnormalized\n" + HEAD + rows, 2, 2)
    egm96 = bundled_field(BODIES["earth"])
    assert field.cosine[2, ::2] == pytest.approx(egm96.cosine[2, :3:2], rel=1e-5)


def test_a_field_that_varies_is_taken_on_the_day():
    """Four years and a quarter on: the annual sine is at its peak, and the cosine is zero."""
    day = date(2009, 4, 2)
    first = FILE.replace(C20, "gfct 2 0 -4.8e-04 0.0 1e-12 0.0 20050101\n") + (
        "gfc 4 0 1e-7 0\ntrnd 2 0 1e-8 0 0 0\nacos 2 0 3e-8 0 0 0 1.0\nasin 2 0 5e-8 0 0 0 1.0\n"
    )
    spans = """gfct 2 0 -4.7e-04 0 19500101.0000 20050101.0000
trnd 2 0 7e-8 0 19500101.0000 20050101.0000
gfct 2 0 -4.8e-04 0 20050101.0000 20100101.0000
trnd 2 0 1e-8 0 20050101.0000 20100101.0000
asin 2 0 5e-8 0 20050101.0000 20100101.0000 1.0
"""
    second = "format icgem2.0\n" + FILE.replace(C20, spans)
    for text in (first, second):
        assert read(text, day=day)[0].cosine[2, 0] == pytest.approx(-4.8e-4 + 9.25e-8, abs=3e-10)
    assert read(second)[0].cosine[2, 0] == pytest.approx(-4.8e-4 + 5e-8, abs=3e-10)  # its last


def test_a_large_file_is_read_only_as_far_as_is_needed():
    assert read(FILE + "gfc 4 0 1e-7 0\ngfc damaged\n")[0].degree == 3


def test_a_file_over_the_limit_is_refused():
    with Path("field.gfc").open("wb") as file:
        file.truncate(MAX_ICGEM_BYTES + 1)
    with pytest.raises(InputError, match="limit of 1024 MiB"):
        read_gravity_field(Path("field.gfc"), 2, 2, date.min)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FILE.replace("gfc 3 1 2.0e-06 2.5e-07\n", ""), "no line for degree 3 and order 1;"),
        (FILE + "gfc 1 1 1e-3 0\n", "not the centre of mass"),
    ],
    ids=range(2),
)
def test_what_is_left_out_is_warned_of(text, words):
    assert words in read(text)[1][0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2,0,-9.08e-05,0.0\n", "not an ICGEM gravity field"),
        ("x" * 200_000, "not an ICGEM gravity field"),
        (FILE.replace("gravity_field", "topography"), "line 3: this is topography"),
        (FILE.replace("radius 0.6378136300E+07\n", ""), "has no radius"),
        (FILE.replace("max_degree 3", "max_degree 2"), "ends at degree 2"),
        (FILE[: FILE.index("gfc 3 0")], "end at degree 2.*cut short"),
        (FILE[:-10], "line 16: this line has too few numbers"),
        (FILE[:-2], "line 16: this coefficient is too large"),
        (FILE.replace("2.4e-06", "2,4e-06"), "line 12: '2,4e-06' is not a number"),
        (FILE.replace("gfc 2 1", "gfc 2 5"), "line 11: expected a degree"),
        (FILE + "gfc 2 0 -4.9e-4 0\n", "line 17: this coefficient is given twice"),
        (FILE + "trnd 2 0 1e-9 0\n", "no gfct line"),
        (FILE.replace(C20, "gfct 2 0 -4.8e-4 0 2005.0\n"), "not a date"),
        ("norm schmidt\n" + FILE, "line 1: norm should be"),
    ],
    ids=range(14),
)
def test_a_bad_file_is_refused_with_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@given(st.data())
def test_any_damage_gives_a_finite_field_or_an_input_error(data):
    varying = "gfct 2 0 -4.8e-4 0 20050101\ndot 2 0 1e-9 0\nacos 2 0 1e-9 0 0.5\n"
    words = FILE.replace(C20, varying).replace("\n", " \n ").split(" ")
    odd = ["", "\n", "-1", "1e308", "nan", "²", "gfct", "asin", "\nformat icgem2.0\n", "9" * 5000]
    for _ in range(data.draw(st.integers(1, 4))):
        place = data.draw(st.integers(0, len(words) - 1))
        words[place] = data.draw(st.sampled_from(odd) | st.text(max_size=6))
    with suppress(InputError):
        field, _ = read(" ".join(words))
        assert np.abs([field.cosine, field.sine]).max() < 1 and field.mu > 0
