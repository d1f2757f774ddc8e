"""An interplanetary flight starts at the edge of the Earth's sphere of influence."""

import numpy as np
import pytest

from ground import design_mission, load_mission


@pytest.mark.validate
@pytest.mark.parametrize("planet", ["venus", "mars"])
def test_a_flight_to_another_planet_starts_at_the_edge_of_the_earths_sphere(planet):
    mission = load_mission(f"{planet}-transfer")
    design = design_mission(mission)
    path = design.path
    assert design.facts["insertion_days"] == pytest.approx(
        design.facts["transfer_days"] - 7.8, abs=0.2
    )
    from_sun = path.state_at(np.zeros(1))[0, :3] + [mission.system.mass_ratio, 0, 0]
    from_earth_km = np.linalg.norm(from_sun - path.third_body.start) * mission.system.distance / 1e3
    assert from_earth_km == pytest.approx(924_600, rel=0.02)
