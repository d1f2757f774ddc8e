"""The default LQR weights: their radius of attraction, and Monte Carlo against published gains."""

import pytest

from ground import design_mission, read_scenario
from hil.regimes.libration.studies.attraction import attraction_radius_km
from hil.regimes.libration.studies.dispersion import count_results
from tests.support.scenarios import NON_IDEAL, mission

ROWS = [
    ({}, {"actuators": ["attitude"]}, 175_000),
    ({}, {"actuators": ["attitude", "heliogyro"]}, 230_000),
    (NON_IDEAL, {"actuators": ["attitude", "rcd"]}, 87_000),
    (NON_IDEAL, {"actuators": ["heliogyro", "rcd"]}, 14_500),
    ({}, {"law": "mapping"}, 140_000),
]
PAPERS_GAINS = {
    "venus": (34.0259, 51.3687, 0.0229),
    "earth": (19.0201, 6.0375, 0.0025),
    "mars": (39.8260, 68.2158, 0.0042),
}


@pytest.mark.validate
@pytest.mark.parametrize(("sail", "guidance", "least"), ROWS)
def test_attraction_radius_with_default_weights(sail, guidance, least):
    flight = mission("l1-parking", sail=sail, guidance=guidance)
    radius = attraction_radius_km(flight, design := design_mission(flight))
    print(f"{radius:,.0f} km, of a bound of {design.facts['attraction_bound_km']:,.0f} km")
    assert radius >= least


@pytest.mark.validate
@pytest.mark.parametrize("planet", PAPERS_GAINS)
@pytest.mark.parametrize("start", ["second-phase", "insertion"])
def test_our_gains_do_no_worse_than_the_papers(planet, start):
    position, velocity, control = PAPERS_GAINS[planet]
    case = {"reference.fly_from": start, "step_s": 21_600}
    papers = {
        "guidance.gains": "pointwise",
        "guidance.state_weights": [position] * 3 + [velocity] * 3,
        "guidance.control_weights": [control] * 3,
    }
    theirs, ours = (
        [
            count_results(
                read_scenario(f"{planet}-transfer"), case | gains, k * 8.7289e-4, range(100)
            )["successes"]
            for k in (1, 2, 3)
        ]
        for gains in (papers, {})
    )
    print(planet, start, "the paper's", theirs, "ours", ours)
    assert all(a >= b for a, b in zip(ours, theirs, strict=True))
    assert (planet, start) != ("mars", "insertion") or sum(ours) > sum(theirs)
