import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import newton

from gnc.physics.kepler import Ellipse
from gnc.power.eclipse import Workspace, eclipse_cycle

MU, RADIUS, SAMPLES = 3.986e14, 6.378e6, 20_000
AXES = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


@settings(max_examples=40)
@given(
    st.floats(1.05, 7), st.floats(0, 0.8), st.floats(0, 6.2), st.floats(-1, 1), st.floats(0, 6.2)
)
def test_the_cycle_is_that_of_an_orbit_sampled_in_time(height, e, azimuth, beta, first):
    a = height * RADIUS / (1 - e)
    ray = math.cos(beta) * math.cos(azimuth), math.cos(beta) * math.sin(azimuth), math.sin(beta)
    mean = first + np.arange(SAMPLES) * math.tau / SAMPLES
    anomaly = newton(lambda x: x - e * np.sin(x) - mean, mean, lambda x: 1 - e * np.cos(x))
    along, across = np.cos(anomaly) - e, math.sqrt(1 - e * e) * np.sin(anomaly)
    places = a * np.column_stack([along, across, 0 * along])
    is_dark = (places @ ray > 0) & (np.linalg.norm(np.cross(places, ray), axis=1) < RADIUS)
    period = math.tau * math.sqrt(a**3 / MU)

    orbit, here = Ellipse(a, e, AXES), tuple(places[0].tolist())
    cycle = eclipse_cycle(MU, RADIUS, 0.0, orbit, here, ray, Workspace.new())
    assert cycle.dark / period == pytest.approx(is_dark.mean(), abs=2 / SAMPLES)
    if is_dark.any():
        (dawn,) = np.flatnonzero(np.roll(is_dark, 1) & ~is_dark)
        late = cycle.since_dawn / period + dawn / SAMPLES
        assert late == pytest.approx(round(late), abs=2 / SAMPLES)
