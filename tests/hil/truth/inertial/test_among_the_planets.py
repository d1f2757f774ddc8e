"""The truth round each centre, against Newton's law about the solar system's barycentre."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation

from tests.support.de440 import GM, place
from tests.support.forces import hold_attitude
from tests.support.real_field import day_of, real_coast

AU, MU = 1.495978707e11, 1e9 * np.array(list(GM.values()))
SAIL = {"area_m2": None, "mass_kg": None, "characteristic_acceleration_mm_s2": 0.02}


def km_apart(centre, a_km, step):
    """After ten days, of an ideal sail that keeps the attitude in which it faced the Sun."""
    orbit = {"body": centre, "a_km": a_km, "e": 0.2, "i_deg": 70}
    world = {"third_bodies": [name for name in GM if name != centre], "j2": False, "shadow": "none"}
    keys = {"sail": SAIL | {"optics": "ideal"}, "step_s": step, "duration_days": 10}
    flight = real_coast(orbit, world, **keys)
    ends = hold_attitude(flight)[1][[0, -1]]
    normal = Rotation.from_quat(np.roll(ends["quaternion"][0], -1)).apply([0, 0, 1])
    times = np.linspace(0, 864_000, 121)
    states = np.stack([place(name, day_of(flight, times), "ssb") for name in GM], axis=1)
    bodies = CubicHermiteSpline(times, states[..., :3], states[..., 3:])

    def rates(time, y):
        towards = bodies(time) - y[:3]
        distances = np.linalg.norm(towards, axis=1)
        sail = 2e-5 * (AU * (towards[0] @ normal) / distances[0] ** 2) ** 2 * normal
        return np.append(y[3:], MU / distances**3 @ towards + sail)

    first, last = states[[0, -1], list(GM).index(centre)] + np.hstack(
        [ends["position"], ends["velocity"]]
    )
    end = solve_ivp(rates, (0, 864_000), first, "DOP853", rtol=1e-13, atol=1e-9).y[:3, -1]
    return np.linalg.norm(end - last[:3]) / 1e3


@pytest.mark.parametrize("step", [3600, 86_400])
@pytest.mark.parametrize(
    ("centre", "a_km", "bound_km"),
    [
        ("earth", 6e5, 0.1),
        ("mars", 5e5, 0.1),
        ("venus", 5e5, 0.2),
        ("mercury", 6e4, 0.5),
        ("moon", 2e4, 0.2),
    ],
)
def test_ten_days_match_a_barycentric_propagator(centre, a_km, bound_km, step):
    """The rest is what moves DE440's centre and not that one's sail: relativity, and J2."""
    assert km_apart(centre, a_km, step) < bound_km
