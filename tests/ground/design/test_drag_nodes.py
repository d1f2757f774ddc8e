"""An orbit's nodes in an atmosphere, against SciPy's integrator and against many more of them."""

import math

import numpy as np
import pytest

from ground.astro.coasting import coast
from ground.design.one_orbit.drag_nodes import DragNodes
from ground.design.orbit.posing import first_orbit_problem
from ground.design.orbit.strength import epoch_acceleration
from hil.regimes.orbit.judge import planned_orbit
from tests.support.scenarios import mission

ORBITS = {"circle": {}, "low": {"a_km": 6850}, "transfer": {"a_km": 24_400, "e": 0.728}}


@pytest.mark.parametrize("orbit", ORBITS.values(), ids=ORBITS)
def test_the_heights_are_those_of_a_coast_under_j2(orbit):
    flight = mission("leo-raise-circular", orbit=orbit)
    problem = first_orbit_problem(flight)
    nodes = DragNodes(problem, flight, epoch_acceleration(flight))
    for share in (0.02, 0.3, 0.97):
        span = share * flight.orbit.period
        position = coast(flight.orbit.body, flight.orbit.state.ravel(), span, True)[:3]
        x, y, _ = np.array(problem.orbit.axes) @ position
        radius = np.interp(math.atan2(y, x), nodes.anomalies, nodes._radii, period=math.tau)
        assert radius == pytest.approx(np.linalg.norm(position), rel=2e-5)


@pytest.mark.parametrize("orbit", ORBITS.values(), ids=ORBITS)
def test_the_judges_few_nodes_plan_what_many_do(orbit, monkeypatch):
    flight = mission("leo-raise-circular", orbit=orbit)
    few = planned_orbit.PlannedOrbit(flight)
    monkeypatch.setattr(planned_orbit, "_DRAG_NODES", 2880)
    monkeypatch.setattr(planned_orbit, "_GAP", 1e-4)
    many = planned_orbit.PlannedOrbit(flight)
    assert few.change[0] == pytest.approx(many.change[0], rel=0.01)
    assert few.free_change[0] == pytest.approx(many.free_change[0], rel=0.002)
