"""Two faces in the Basilisk plant against the built-in truth, under `make validate`."""

import pytest

from hil import simulate
from tests.support.scenarios import mission

pytestmark = pytest.mark.validate


def climb(**changes):
    return mission("acs3-raise-circular", duration_days=0.2, **changes)


@pytest.mark.parametrize("world", ["back lit", "worn back", "tumbling", "wheels"])
def test_basilisks_opposite_facets_give_the_forces_of_two_faces(world):
    pytest.importorskip("Basilisk")
    sail = {"back_optics": {"reflectivity": 0.2, "specular_fraction": 0.5}, "lit_face": "back"}
    worn = {"back_optics": "ideal", "reflectivity_loss": 0.5, "loss_years": 3e-4}
    tumbling = {"change": None, "hold": None, "law": "tumbling", "tumble_period_s": 3000}
    flown = {
        "back lit": lambda: climb(sail=sail),
        "worn back": lambda: climb(sail=sail, truth=worn),
        "tumbling": lambda: climb(sail=sail | {"lit_face": "either"}, guidance=tumbling),
        "wheels": lambda: mission("acs3-wheels", duration_days=0.1, sail=sail),
    }[world]()
    theirs, ours = simulate(flown, plant="basilisk").outcomes, simulate(flown).outcomes
    left = theirs["unexplained_acceleration_m_s2"] / theirs["sail_acceleration_m_s2"]
    print(f"share {theirs['sail_force_share']:.5f}, unexplained {left:.2e}")
    assert theirs["sail_force_share"] == pytest.approx(1, abs=2e-3) and left < 5e-3
    for key in {"a_km", "peak_wheel_fill"} & theirs.keys():
        assert theirs[key] == pytest.approx(ours[key], rel=0.01, abs=1e-3)
