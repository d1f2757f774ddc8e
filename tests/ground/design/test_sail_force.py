"""Each form of the designs' force, against the flight core's own statement of it."""

import casadi
import numpy as np
import pytest

from gnc.physics.sail import sail_force
from ground.design.sail_force import film_force, force_curve, plate_forces

B, SUNLIGHT = (0.17, 1.65, -0.011), (1.0, 0.0, 0.0)


@pytest.mark.parametrize("cone", [0.0, 0.6, 1.5])
def test_floats_arrays_and_symbols_give_the_flight_cores_force(cone):
    normal = np.array([np.cos(cone), np.sin(cone), 0.0])
    expected = np.array(sail_force(B, SUNLIGHT, tuple(normal)))
    assert force_curve(B, cone) == pytest.approx(expected[:2])
    both_faces = plate_forces(B, np.array([SUNLIGHT]), np.array([normal, -normal]))
    assert both_faces == pytest.approx(np.array([expected, expected]))
    cos = casadi.SX.sym("cos")
    parts = casadi.Function("film", [cos], film_force(B, cos))(normal[0])
    assert np.ravel(parts) @ [SUNLIGHT, normal] == pytest.approx(expected)
