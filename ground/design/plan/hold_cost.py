"""What holding some elements costs the first orbit's gain, and where it would cost less."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from gnc.physics.elements import orientation
from gnc.physics.kepler import Ellipse, ellipse_from_vectors
from gnc.records import Array
from ground.design.one_orbit.manoeuvres import offset_gain
from ground.design.one_orbit.problem import OrbitProblem, as_axes, solve_orbit
from ground.design.orbit.drift import gravity_drift, natural_drift
from ground.design.orbit.field import board_field
from ground.design.orbit.posing import first_orbit_problem
from ground.design.orbit.strength import epoch_acceleration
from ground.mission.orbit import OrbitMission

_WORTH_MOVING = 0.05  # of the gain without a hold
_MOST_FROZEN_E = 0.1
_PROBE = 1e-5


@dataclass(frozen=True)
class HoldCost:
    """Shares of the gain that sunlight would give with the held elements left free."""

    total: float
    drift: float  # the part that goes to cancel natural drift
    at_frozen: float | None  # the total on the frozen orbit, if that is notably less
    frozen_mean: dict[str, float] | None  # its `e` and `argp_deg` on the true equator
    frozen_start: dict[str, float] | None  # the [orbit] keys that start there

    def sentence(self) -> str:
        if self.total >= 1:
            return "the hold takes all of the sail's gain on the first orbit"
        text = f"the hold costs {100 * self.total:.0f} % of the gain from sunlight"
        still = f", and would cost {100 * (self.total - self.drift):.0f} % with no natural drift"
        return text + still * (self.drift >= 0.01)

    def as_dict(self) -> dict[str, Any]:
        """For JSON, without the parts that do not apply."""
        parts = {key: part for key, part in asdict(self).items() if part is not None}
        return parts | {"text": self.sentence()}

    def advice(self) -> list[str]:
        if not (self.frozen_mean and self.frozen_start and self.at_frozen is not None):
            return []
        keys = ", ".join(f"{key} = {value:.6g}" for key, value in self.frozen_start.items())
        return [
            f"holding this eccentricity costs {100 * self.total:.0f} % of the gain. At the frozen"
            f" eccentricity, a mean e of {self.frozen_mean['e']:.3g} with periapsis at"
            f" {self.frozen_mean['argp_deg']:.0f}°, it would cost {100 * self.at_frozen:.0f} %."
            f" To start there, set {keys}"
        ]


def hold_cost(mission: OrbitMission) -> HoldCost | None:
    """None unless the goal changes some elements and holds others, and could move without that."""
    problem = first_orbit_problem(mission)
    if not (mission.guidance.change and problem.hold):
        return None
    if not (free := solve_orbit(replace(problem, hold=())).gain) > 0:
        return None
    unit = epoch_acceleration(mission) * problem.orbit.a**2 / mission.orbit.body.mu
    drift = natural_drift(mission)

    def cost(problem: OrbitProblem, drift: Array) -> float:
        return max(1 - offset_gain(problem, -drift / unit, solve_orbit) / free, 0.0)

    drifts = problem.vector(drift)
    total = cost(problem, drifts)
    found = HoldCost(total, max(total - cost(problem, 0 * drifts), 0.0), None, None, None)
    if not ({"e", "ex"} & {*problem.hold} and (frozen := _frozen_orbit(mission))):
        return found
    drifts = gravity_drift(board_field(mission), frozen, problem.frames, problem.elements)
    if (at_frozen := cost(replace(problem, orbit=frozen), drifts)) > total - _WORTH_MOVING:
        return found
    argument = orientation(frozen, as_axes(mission.orbit.body.equator))[2]
    mean = {"e": frozen.e, "argp_deg": math.degrees(argument) % 360}
    start = _starting_keys(mission, problem.orbit, frozen)
    return replace(found, at_frozen=at_frozen, frozen_mean=mean, frozen_start=start)


def _frozen_orbit(mission: OrbitMission) -> Ellipse | None:
    """The first mean orbit with the small eccentricity that the zonal terms leave unchanged."""
    problem = first_orbit_problem(mission)
    body, gravity = mission.orbit.body, mission.environment.gravity
    normal = np.array(problem.orbit.axes[2])
    node = np.cross(body.equator[2], normal)
    if gravity is None or problem.orbit.e > _MOST_FROZEN_E or np.linalg.norm(node) < 0.05:
        return None
    zonal = replace(
        mission.environment, gravity=gravity.truncated(gravity.degree, 0), third_bodies=()
    )
    known = board_field(mission.with_phase(environment=zonal))
    frames = problem.frames._replace(axes=as_axes(body.equator), node_share=0.0)
    plane = np.array([node, np.cross(normal, node)]) / np.linalg.norm(node)

    def orbit_at(vector: Array) -> Ellipse:
        return ellipse_from_vectors(
            problem.orbit.a, *as_axes(np.array([vector @ plane, normal, node]))
        )

    def drift(vector: Array) -> Array:
        return gravity_drift(known, orbit_at(vector), frames, ("ex", "ey"))

    vector = np.zeros(2)
    for _ in range(8):
        residual = drift(vector)
        slopes = np.column_stack([drift(vector + step) - residual for step in _PROBE * np.eye(2)])
        vector = vector - (step := np.linalg.lstsq(slopes / _PROBE, residual)[0])
        if (e := np.linalg.norm(vector)) > min(_MOST_FROZEN_E, 1 - body.radius / problem.orbit.a):
            return None
        if np.linalg.norm(step) < 1e-4 * e + 1e-9:
            return orbit_at(vector)
    return None


def _starting_keys(mission: OrbitMission, mean: Ellipse, frozen: Ellipse) -> dict[str, float]:
    """Osculating, at the same place on the orbit: the short-period terms stay as they were."""
    orbit = mission.orbit
    shift = frozen.e * np.array(frozen.axes[0]) - mean.e * np.array(mean.axes[0])
    vectors = np.array([orbit.e * orbit.perifocal[0] + shift, orbit.perifocal[2], orbit.position])
    start = ellipse_from_vectors(orbit.a, *as_axes(vectors))
    x, y, _ = np.array(start.axes) @ orbit.position
    return {
        "e": round(start.e, 7),
        "argp_deg": round(math.degrees(orientation(start, as_axes(orbit.axes))[2]) % 360, 2),
        "true_anomaly_deg": round(math.degrees(math.atan2(y, x)) % 360, 2),
    }
