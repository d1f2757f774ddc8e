"""The [system] and [reference] tables become a three-body mission's setting."""

from ground.bodies import BODIES, SYSTEMS
from ground.scenario.mission import System
from ground.scenario.problems import KeyProblem
from ground.scenario.references import Halo, Reference
from ground.scenario.schema import ReferenceSection, SystemSection


def build_system(section: SystemSection) -> System:
    mass_ratio, distance = SYSTEMS[section.planet]
    return System(BODIES[section.planet], section.mass_ratio or mass_ratio, distance)


def build_reference(section: ReferenceSection, system: System) -> Reference:
    if section.start is not None:
        x, z, vy = section.start
        return Halo(section.near, z, (x, z, vy))
    if not section.height_km:
        raise KeyProblem(
            "reference.height_km", "a halo needs a height that is not zero, or a `start`."
        )
    return Halo(section.near, section.height_km * 1e3 / system.distance)
