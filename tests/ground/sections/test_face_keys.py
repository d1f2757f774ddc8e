"""The keys of the two faces, and the choice of which to keep lit."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnc.physics.optics import PRESETS, Optics, mean_optics
from ground.design.orbit.posing import first_orbit_problem
from ground.errors import InputError
from ground.mission.sail import BACK, EITHER, FRONT
from ground.scenario.load import ScenarioSource
from ground.scenario.numeric_keys import changes_for
from tests.support.faces import BACK_TO_SUN, DARK, WHEELS, at_noon, noon_text
from tests.support.scenarios import mission

ANY_OPTICS = st.builds(Optics, *[st.floats(0, 1).map(lambda x: round(x, 2))] * 6)
NEARLY_ALIKE = {"back_optics": {"reflectivity": 0.85, "specular_fraction": 0.8}}
TUMBLING = {"guidance": {"law": "tumbling"}}


@given(ANY_OPTICS, ANY_OPTICS)
def test_the_mean_film_has_the_mean_force(one, other):
    mean = [(x + y) / 2 for x, y in zip(one.coefficients, other.coefficients, strict=True)]
    assert mean_optics(one, other).coefficients == pytest.approx(mean, abs=1e-12)


@pytest.mark.parametrize(
    ("sail", "changes", "face"),
    [
        ({"back_optics": None}, {}, EITHER),
        ({"back_optics": None, "back_in_sunlight": False}, {}, FRONT),
        ({"max_slew_deg_s": 0.05}, {}, FRONT),
        ({"back_optics": "ideal"}, {}, BACK),
        ({"back_optics": "ideal", "back_in_sunlight": False}, {}, FRONT),
        ({"back_optics": "ideal", "max_cone_deg": 60}, {}, BACK),
        ({"max_cone_deg": 60}, {"attitude": WHEELS | BACK_TO_SUN, "step_s": 2}, BACK),
        (NEARLY_ALIKE, {}, FRONT),
        (NEARLY_ALIKE | {"max_slew_deg_s": 0.05}, {}, EITHER),
        ({}, TUMBLING, EITHER),
        ({}, {"constraints": [{"axis": [0, 0, 1], "to": "sun", "max_deg": 85}]}, BACK),
        ({}, {"constraints": [{"axis": [0, 1, -5], "to": "sun", "min_deg": 105}]}, BACK),
        ({}, {"constraints": [{"axis": [0, 1, -5], "to": "sun", "min_deg": 95}]}, FRONT),
        (
            {"back_optics": "ideal"},
            {"constraints": [{"axis": [0, 0, 1], "to": "sun", "min_deg": 90}]},
            FRONT,
        ),
    ],
)
def test_the_face_to_keep_lit_is_the_one_that_gains_most(sail, changes, face):
    assert at_noon(sail, **changes).sail.lit_face == face


def test_plans_are_made_with_the_film_that_will_be_lit():
    assert first_orbit_problem(at_noon({"back_optics": "ideal"})).optics == PRESETS["ideal"]
    assert first_orbit_problem(at_noon()).optics == PRESETS["nea-scout"]


def test_a_campaign_draws_a_coefficient_of_either_back():
    source = ScenarioSource(noon_text(), Path("noon.toml"))
    drawn = {"truth.back_optics.specular_fraction": 0.2, "sail.back_optics.reflectivity": 0.3}
    made = source.mission(changes_for(source.scenario(), drawn))
    assert made.sail.back_optics == Optics(0.3, 0.53, 0.27, 0.025, 0.67, 0.79)
    assert made.truth.back_optics == Optics(0.3, 0.2, 0.27, 0.025, 0.67, 0.79)


@pytest.mark.parametrize(
    ("example", "sail", "words"),
    [
        ("leo-climb", {"back_in_sunlight": False}, "sail.lit_face: back_in_sunlight = false"),
        ("l1-parking", {}, "cannot light the back"),
        ("cruise-mars", {}, "cannot light the back"),
    ],
)
def test_a_back_that_cannot_be_flown_lit_is_refused(example, sail, words):
    with pytest.raises(InputError, match=words):
        mission(example, sail={"back_optics": DARK, "lit_face": "back"} | sail)
