"""How far a state is from a cruise's target."""

import numpy as np

from gnc.records import Array
from ground.astro.equinoctial import canonical, classical, to_elements
from ground.astro.timescales import DAY
from ground.mission.cruise import CruiseMission, TargetOrbit


def arrival_errors(mission: CruiseMission, time: float, state: Array) -> dict[str, float]:
    """By the keys of `guidance.tolerance`. The state is in SI units and the axes of EME2000."""
    if not isinstance(target := mission.target, TargetOrbit):
        apart = state - target.states(np.array([mission.day + time / DAY]))[0]
        distance, speed = np.linalg.norm(apart.reshape(2, 3), axis=1)
        return {"position_km": float(distance / 1e3), "velocity_m_s": float(speed)}
    got, wanted = elements_of(state), target.elements
    if wanted.get("i_deg") == 0:  # the perihelion is then measured from the node that was given
        got["argp_deg"] += got["raan_deg"] - wanted.get("raan_deg", 0.0)
    errors = {key: got[key] - wanted[key] for key in target.judged}
    return {k: abs((x + 180) % 360 - 180 if k.endswith("deg") else x) for k, x in errors.items()}


def tolerance_ratio(mission: CruiseMission, time: float, state: Array) -> float:
    """The largest error, as a share of its tolerance."""
    tolerance = mission.guidance.tolerance
    return float(
        np.max([x / tolerance[key] for key, x in arrival_errors(mission, time, state).items()])
    )


def elements_of(state: Array) -> dict[str, float]:
    """On the ecliptic, by the scenario's keys."""
    return {key: float(x) for key, x in classical(to_elements(canonical(state))).items()}
