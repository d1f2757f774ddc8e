"""`guidance.transfer` and `guidance.min_periapsis_km`, and what `design` and `plan` say."""

from datetime import datetime, timedelta
from pathlib import Path

import pytest

from ground import InputError, design_mission, plan_mission, plan_transfer
from ground.design.sos.seed import sos_seed
from tests.support.scenarios import CASES, case, sailgnc, sailgnc_json

GRAVEYARD = "graveyard-real-film"
LOWER = {"a_km": 40_000, "e": 0.1}


@pytest.mark.parametrize(
    ("floor", "target", "words"),
    [
        (500, LOWER, "not above the surface of .*6,378.1 km"),
        (42_200, {"a_km": 43_000}, "above the first orbit's mean periapsis, 42,16"),
        (37_000, LOWER, "above the target's periapsis, 36,000.0 km"),
        (41_000, {"periapsis_km": 40_000}, "above the target's periapsis, 40,000.0 km"),
    ],
)
def test_a_floor_that_cannot_be_kept_is_refused(floor, target, words):
    with pytest.raises(InputError, match=rf"guidance\.min_periapsis_km.*{words}"):
        case(GRAVEYARD, guidance={"target": target, "min_periapsis_km": floor})


def test_an_uploads_floor_is_held_against_its_target_and_not_the_first_orbit():
    def uploading(floor):
        guidance = {"target": {"a_km": 43_000}, "min_periapsis_km": floor}
        return case(GRAVEYARD, uploads=[{"at_step": 9, "guidance": guidance}])

    assert not uploading(42_300).warnings
    with pytest.raises(InputError, match=r"uploads\.guidance\.min_periapsis_km.*target's"):
        uploading(43_100)


@pytest.mark.parametrize(
    ("guidance", "idle"),
    [
        ({"target": LOWER, "transfer": "least-time"}, []),
        ({"target": LOWER, "transfer": "straight"}, []),
        (
            {"target": LOWER, "transfer": "straight", "law": "local"},
            ["transfer"],
        ),
        ({"change": {"a": 1}, "transfer": "straight"}, ["transfer"]),
    ],
)
def test_an_idle_key_is_named_in_an_upload_too(guidance, idle):
    guidance = guidance | {"min_periapsis_km": 30_000}
    made = case(GRAVEYARD, guidance=guidance, uploads=[{"at_step": 9, "guidance": guidance}])
    named = [warning.split()[0] for warning in made.warnings]
    assert named == [f"{table}guidance.{key}" for table in ("", "uploads.") for key in idle]


def test_a_fall_back_on_the_straight_law_is_warned_of():
    tight = {"guidance__hold": ["i"], "guidance__tolerance": {"i_deg": 1e-4}}
    design = design_mission(case(GRAVEYARD, guidance__seed="none", **tight))
    assert design.table.law == "per-orbit"
    assert "to be held more tightly than it swings" in design.warnings[0]
    asked = case(GRAVEYARD, guidance__seed="none", guidance__transfer="straight", **tight)
    assert design_mission(asked).warnings == design.warnings[1:]
    with pytest.raises(InputError, match="more tightly"):
        plan_transfer(case(GRAVEYARD, **tight))


def test_design_gives_the_days_the_date_a_plot_and_the_released_seed():
    path = CASES / "small-raise.toml"
    result = sailgnc_json("design", path)
    taken = datetime.fromisoformat(result["arrival_date"]) - case("small-raise").epoch
    assert taken / timedelta(days=1) == pytest.approx(result["transfer_days"], abs=2e-5)
    plan = plan_mission(case("small-raise"))
    assert result["seed"] == sos_seed(plan.problem)
    assert any("`sailgnc design`" in note for note in plan.notes)
    text = sailgnc("design", path, "--plot", "transfer.svg").stdout
    assert text.startswith(
        f"The quickest transfer takes {result['transfer_days']:.2f} days, to 2026"
    )
    assert all(word in Path("transfer.svg").read_text() for word in ("planned", "target", "floor"))
    refused = sailgnc("design", "acs3-raise-circular", "--plot", "none.png")
    assert refused.exit_code == 2
    assert "it has no `target`" in refused.stderr
