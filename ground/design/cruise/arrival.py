"""How far a state is from a cruise's target."""

import math

import numpy as np

from gnc.records import Array
from ground.astro.equinoctial import canonical, classical, to_elements
from ground.astro.kepler import osculating_elements
from ground.astro.third_bodies import hill_radius
from ground.astro.timescales import DAY
from ground.mission.cruise import BerthTarget, CruiseMission, TargetOrbit


def arrival_errors(mission: CruiseMission, time: float, state: Array) -> dict[str, float]:
    """By the keys of `guidance.tolerance`. The state is in SI units and the axes of EME2000."""
    if isinstance(target := mission.target, BerthTarget) and not target.berth.point:
        return _berth_errors(target, mission.day + time / DAY, state)
    if not isinstance(target, TargetOrbit):
        apart = state - target.states(np.array([mission.day + time / DAY]))[0]
        distance, speed = np.linalg.norm(apart.reshape(2, 3), axis=1)
        return {"position_km": float(distance / 1e3), "velocity_m_s": float(speed)}
    got, wanted = elements_of(state), target.elements
    if wanted.get("i_deg") == 0:  # the perihelion is then measured from the node that was given
        got["argp_deg"] += got["raan_deg"] - wanted.get("raan_deg", 0.0)
    errors = {key: got[key] - wanted[key] for key in target.judged}
    return {k: abs((x + 180) % 360 - 180 if k.endswith("deg") else x) for k, x in errors.items()}


def tolerance_ratio(mission: CruiseMission, time: float, state: Array) -> float:
    """The largest error, as a share of its tolerance. No tolerance excuses a failed capture."""
    if not is_captured(mission, time, state):
        return math.inf
    tolerance = mission.guidance.tolerance
    return float(
        np.max([x / tolerance[key] for key, x in arrival_errors(mission, time, state).items()])
    )


def is_captured(mission: CruiseMission, time: float, state: Array) -> bool:
    """Whether its orbit lies between the floor and the Hill sphere, if it must be captured."""
    if not isinstance(target := mission.target, BerthTarget) or target.berth.point:
        return True
    day, body = mission.day + time / DAY, target.berth.body
    a, e, _ = orbit_at_berth(target, day, state)
    floor = max(target.berth.floor, body.radius)
    return e < 1 and floor < a * (1 - e) and a * (1 + e) < hill_radius(body, day)


def orbit_at_berth(target: BerthTarget, day: float, state: Array) -> tuple[float, float, Array]:
    """Its a, e and pole round the planet."""
    relative = state - target.planet.states(np.array([day]))
    (elements,) = osculating_elements(target.planet.mu, relative[:, :3], relative[:, 3:])
    return float(elements[0]), math.hypot(*elements[1:4]), elements[4:] / math.hypot(*elements[4:])


def _berth_errors(target: BerthTarget, day: float, state: Array) -> dict[str, float]:
    berth, (a, e, pole) = target.berth, orbit_at_berth(target, day, state)
    errors = {"a_km": abs(a - berth.radius) / 1e3, "e": e}
    if berth.inclination is not None:
        is_free = target.pole is None
        angle = np.arccos(
            np.clip(pole @ (berth.body.equator[2] if is_free else target.pole), -1, 1)
        )
        errors["plane_deg"] = math.degrees(abs(angle - berth.inclination * is_free))
    return errors


def elements_of(state: Array) -> dict[str, float]:
    """On the ecliptic, by the scenario's keys."""
    return {key: float(x) for key, x in classical(to_elements(canonical(state))).items()}
