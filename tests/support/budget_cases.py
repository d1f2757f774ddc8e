"""Unlike missions with [attitude], on both sides of what their actuators can carry."""

import math
from typing import NamedTuple

import numpy as np

from gnc.physics.quaternions import body_z
from hil.flight.in_process import Simulation
from tests.support.scenarios import mission

_AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
_PYRAMID = [[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]]
_AIR = {"atmosphere": "nrlmsise-00"}
_STILL = {"position_km": [0, 0, 0], "velocity_m_s": [0, 0, 0]}


def _wheels(momentum, torque=0.005, axes=_AXES):
    return {"axes": axes, "max_momentum_n_m_s": momentum, "max_torque_n_m": torque}


def _rods(dipole):
    return {"magnetorquers": dipole and {"max_dipole_a_m2": dipole}}


def _low(attitude, **keys):
    return "acs3-wheels", {"attitude": attitude, "duration_days": 1} | keys


def _geostationary(**attitude):
    body = {"inertia_kg_m2": [60, 60, 118], "centre_of_pressure_m": [0.01, 0.005, 0]}
    return _low(
        body | _rods(None) | {"wheels": _wheels(0.2, 0.01, _PYRAMID)} | attitude,
        orbit={"a_km": 42_164, "i_deg": 0.1},
        guidance={"law": "local", "hold": None},
        duration_days=3,
        step_s=4,
    )


def _parked(example, days, **attitude):
    body = {"inertia_kg_m2": [900, 900, 1790], "mass_kg": 40, "wheels": _wheels(1, 0.02)}
    body |= {"centre_of_pressure_m": [0.01, 0, 0]} | attitude
    return example, {"attitude": body, "duration_days": days, "step_s": 5, "injection": _STILL}


_TRANSLATOR = {"mass_kg": 5, "travel_m": 0.2, "max_rate_m_s": 0.001}
_MOON = {"body": "moon", "frame": "equator", "a_km": 2400, "i_deg": 85}
_SOLAR_CRUISER_TRANSLATOR = {"mass_kg": 55.5, "travel_m": 0.29, "max_rate_m_s": 5e-5}
_HELIOGYRO = _parked("l1-heliogyro", 1, blades={"radius_m": 20, "spin_momentum_n_m_s": 5})

CASES = {
    "ACS3": _low({}, duration_days=2),
    "no rods": _low(_rods(None)),
    "rods of 0.15": _low(_rods(0.15)),
    "rods of 0.5": _low(_rods(0.5)),
    "5 cm off": _low({"centre_of_pressure_m": [0.05, 0, 0]}),
    "15 cm off": _low({"centre_of_pressure_m": [0.15, 0, 0]}),
    "equatorial": _low({}, orbit={"i_deg": 1}),
    "residual dipole 0.3": _low({"residual_dipole_a_m2": [0, 0.2, 0.22]}),
    "residual dipole 3": _low({"residual_dipole_a_m2": [0, 2, 2.2]}),
    "drag at 600 km": _low({}, environment=_AIR, orbit={"a_km": 6978}),
    "drag at 450 km, fixed": _low(
        {}, environment=_AIR, orbit={"a_km": 6828},
        guidance={"law": "fixed", "change": None, "hold": None},
    ),
    "noisy sensors": _low({"gyro": {"noise_deg_s": 0.002}, "attitude_sensor": {"noise_deg": 0.02}}),
    "weak wheels": _low({"wheels": _wheels(0.06, 1e-5)}),
    "tumble": _low({"rate_deg_s": [1.7, -1.7, 1.8]}, step_s=1),
    "tumble, no rods": _low({"rate_deg_s": [1.7, -1.7, 1.8]} | _rods(None), step_s=1),
    "geostationary": _geostationary(wheels=_wheels(0.12, 0.01, _PYRAMID)),
    "geostationary, larger wheels": _geostationary(wheels=_wheels(0.6, 0.01, _PYRAMID)),
    "geostationary, at the limit": _geostationary(),
    "geostationary, translator": _geostationary(translator=_TRANSLATOR),
    "Moon, large wheels": _low(_rods(None) | {"wheels": _wheels(2, 0.02)}, orbit=_MOON),
    "Moon": _low(_rods(None) | {"wheels": _wheels(0.1)}, orbit=_MOON),
    "Moon, slow to fill": _low(
        _rods(None) | {"wheels": _wheels(0.5, 0.02)}, orbit=_MOON, duration_days=4
    ),
    "Solar Cruiser": ("solar-cruiser", {}),
    "Solar Cruiser, slow translator": (
        "solar-cruiser", {"attitude": {"translator": _SOLAR_CRUISER_TRANSLATOR}},
    ),
    "halo, no unloading": _parked("l2-halo", 2),
    "halo, panels": _parked("l2-halo", 2, panels={"radius_m": 8, "cant_deg": 20}),
    "halo, slow to fill": _parked("l2-halo", 12, centre_of_pressure_m=[5e-4, 0, 0]),
    "halo, too short to fill": _parked("l2-halo", 8, centre_of_pressure_m=[2e-4, 0, 0]),
    "heliogyro, slow blades": _HELIOGYRO,
    "heliogyro": (_HELIOGYRO[0], _HELIOGYRO[1] | {"actuators": {"max_blade_rate_deg_s": 1}}),
}  # fmt: skip


def budget_case(name):
    example, keys = CASES[name]
    return mission(example, **keys)


class Flown(NamedTuple):
    peak_fill: float
    full_after: float | None  # these times are to a thousandth of the flight
    sails_from: float | None
    worst_pointing: float  # degrees, once it sails

    @property
    def is_carried(self):
        return self.full_after is None and self.sails_from is not None and self.worst_pointing < 2


def fly_case(made, design):
    """In the closed loop, on the truth."""
    flight = Simulation(made, design)
    full_after = sails_from = None
    worst = 0.0
    while flight.flying:
        flight.run(max(made.steps // 1000 - 1, 1))
        true = flight.plant.true_states[0].copy()
        flight.run(1)  # whose command is for the attitude that it leads to
        if flight.core.attitude.block["memory"]["detumbling"][0]:
            continue
        sails_from = float(true["time"]) if sails_from is None else sails_from
        if full_after is None and true["full_time"] > true["detumbling_full_time"]:
            full_after = float(true["time"])
        reached, wanted = (
            flight.plant.true_states["quaternion"][0],
            flight.core.command["quaternion"],
        )
        cos = np.dot(body_z(tuple(reached)), body_z(tuple(wanted)))
        worst = max(worst, math.degrees(math.acos(min(cos, 1.0))))
    return Flown(float(true["peak_wheel_fill"]), full_after, sails_from, worst)
