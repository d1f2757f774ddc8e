"""Station keeping in the three-body problem, in closed loop."""

import pytest

from gnc.events import Event
from ground.designing import design_mission
from hil.flight.in_process import Simulation, simulate
from tests.support.allocations import allocations_while_flying
from tests.support.scenarios import mission, sailgnc_json

SETS = [
    ["attitude"],
    ["attitude", "heliogyro"],
    ["attitude", "rcd"],
    ["heliogyro", "rcd"],
    ["attitude", "vanes"],
]
AT_REST = {"position_km": [0, 0, 0]}


@pytest.mark.parametrize(
    "example",
    [
        pytest.param("l1-parking", marks=pytest.mark.validate),
        "l1-heliogyro",
        pytest.param("l1-panels", marks=pytest.mark.validate),
        pytest.param("l1-no-turning", marks=pytest.mark.validate),
        pytest.param("l1-vanes-worn", marks=pytest.mark.validate),
        "l1-mapping",
        pytest.param("l1-mpc", marks=pytest.mark.validate),
        "l2-halo",
    ],
)
def test_the_example_passes_over_serial(example):
    result = sailgnc_json("fly", example)
    assert result["checks"]["expect final_position_error_km"]["passed"]
    assert result["final_position_error_km"] < (20_000 if example == "l1-vanes-worn" else 1)


@pytest.mark.parametrize("actuators", SETS)
@pytest.mark.parametrize(
    "truth", [{"lightness_factor": 1.02}, {"lightness_factor": 0.98}, {"reflectivity_loss": 0.05}]
)
def test_a_sail_unlike_its_model_stays_parked(actuators, truth):
    history = simulate(
        mission("l1-no-turning", guidance={"actuators": actuators}, truth=truth, injection=AT_REST)
    )
    assert history.outcomes["max_position_error_km"] < 30_000
    assert "because its" in history.remarks[0] or "on the reference" in history.remarks[0]


def test_the_estimator_is_what_brings_it_back():
    changes = {"truth": {"lightness_factor": 1.02}, "injection": AT_REST}
    errors = [
        simulate(mission("l1-no-turning", guidance={"estimator": on}, **changes)).outcomes[
            "steady_error_km"
        ]
        for on in (True, False)
    ]
    assert errors[0] < 1 < 1000 < errors[1]


@pytest.mark.parametrize("example", ["l1-heliogyro", "l1-panels", "l1-mapping"])
def test_no_allocation(example):
    assert allocations_while_flying(example, 2000)["flight"] == 0


def test_mpc_falls_back_to_lqr_at_its_cap():
    capped, plain = (
        Simulation(flight := mission("l1-mpc", guidance=guidance), design_mission(flight))
        for guidance in ({"max_iterations": 1}, {"law": "lqr"})
    )
    capped.run(1), plain.run(1)
    assert capped.core.command["events"] & Event.MPC_FELL_BACK
    assert (capped.core.command["quaternion"] == plain.core.command["quaternion"]).all()
