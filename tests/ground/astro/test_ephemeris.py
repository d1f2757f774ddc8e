"""The Sun's states at many close times, against ERFA's series at each."""

import erfa
import numpy as np

from ground.astro.bodies import BODIES
from ground.astro.ephemeris import from_erfa, sun_states
from ground.astro.timescales import J2000


def test_the_cubic_that_close_times_share_is_good_to_a_metre():
    rng = np.random.default_rng(0)
    for start in (-3.3, 8216.5, 15_000.1):
        days = start + rng.uniform(0, 30, 300)
        error = sun_states(BODIES["earth"], days) + from_erfa(erfa.epv00(J2000, days)[0])
        assert np.linalg.norm(error[:, :3], axis=1).max() < 1
        assert np.linalg.norm(error[:, 3:], axis=1).max() < 1e-3
