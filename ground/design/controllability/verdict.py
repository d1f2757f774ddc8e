"""Whether a mission's sail can move its orbit every way."""

import math
from dataclasses import dataclass

import numpy as np

from gnc.records import Array
from ground.design.controllability import orbits
from ground.design.controllability.cones import ConeTest
from ground.design.force_set import force_cone_angle
from ground.design.one_orbit.gauss import element_weight_rows
from ground.design.orbit.posing import first_orbit_problem
from ground.design.three_body.periodic import ballistic_orbit
from ground.errors import InputError
from ground.mission.common import Mission
from ground.mission.orbit import OrbitMission
from ground.mission.sail import Sail
from ground.mission.three_body import ThreeBodyMission

_SUN_SET = ("gamma1", "gamma2", "gamma3", "a", "e")
_REGULAR_SET = ("a", "ex", "ey", "ix", "iy")


@dataclass(frozen=True)
class Controllability:
    min_cone_angle_deg: float
    sail_cone_angle_deg: float
    controllable: bool
    min_reflectivity: float  # of a mirror film that neither scatters nor glows
    forbidden_direction: dict[str, float] | None  # no displacement has a positive product with it

    def describe(self) -> list[str]:
        lines = [
            "controllable" if self.controllable else "not controllable within one orbit",
            f"needs      a force cone of {self.min_cone_angle_deg:.2f}°,"
            f" as from a mirror of reflectivity {self.min_reflectivity:.3f}",
            f"has        {self.sail_cone_angle_deg:.2f}°",
        ]
        if self.forbidden_direction:
            parts = (f"{name} {value:+.4f}" for name, value in self.forbidden_direction.items())
            lines.append(f"forbidden  {', '.join(parts)}")
        return lines


def assess_first_orbit(mission: OrbitMission) -> Controllability:
    problem = first_orbit_problem(mission)
    heliocentric = mission.orbit.body.path == "sun"
    regular = heliocentric or np.linalg.cond(element_weight_rows(problem, _SUN_SET)) > 1e5
    names = _REGULAR_SET if regular else _SUN_SET
    test = (
        orbits.heliocentric_test(problem.orbit.e) if heliocentric else orbits.problem_test(problem)
    )
    return _assess(mission.sail, test, names, np.linalg.inv(element_weight_rows(problem, names)))


def assess_periodic_orbit(mission: ThreeBodyMission) -> Controllability:
    test, section = orbits.periodic_test(ballistic_orbit(mission))
    return _assess(mission.sail, test, ("x", "y", "z", "vx", "vy", "vz"), section)


def _assess(sail: Sail, test: ConeTest, names: tuple[str, ...], to_names: Array) -> Controllability:
    """`names` are those to give a direction in, and `to_names` is the matrix to them."""
    needed = test.minimum_angle()
    angle = force_cone_angle(sail.lit_optics, sail.max_cone)
    forbidden = None
    if angle < needed and (covector := test.obstruction(angle)) is not None:
        direction = -covector @ to_names
        forbidden = dict(zip(names, (direction / np.linalg.norm(direction)).tolist(), strict=True))
    degrees = math.degrees(needed), math.degrees(angle)
    return Controllability(*degrees, angle > needed, math.sin(needed), forbidden)


def construct_controls(mission: Mission) -> bool:
    """Whether controls can be found to every corner of a simplex, which proves controllability."""
    why = "--simplex, the constructive test, is for an orbit round a planet or moon."
    mission = mission.require(OrbitMission, why)
    if mission.orbit.body.path == "sun":
        raise InputError(f"orbit.body: {why}")
    angle = force_cone_angle(mission.sail.lit_optics, mission.sail.max_cone)
    return orbits.reaches_simplex(first_orbit_problem(mission), angle)
