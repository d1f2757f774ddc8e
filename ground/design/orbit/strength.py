"""The sail's forces as shares of gravity, and whether the orbit models hold at those sizes.

A strength is an acceleration over μ/a², the gravity at the semi-major axis.
"""

import math

import numpy as np

from gnc.physics.constants import AU, SOLAR_PRESSURE
from ground.astro.third_bodies import hill_radius
from ground.mission.common import once_per_mission
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_track

# Sunlight above this share of gravity can strip a passive sail from a circular orbit.
_STRIPPING = 3 / 16


def epoch_acceleration(mission: OrbitMission) -> float:
    """ε at the epoch: radiation pressure times area over mass."""
    scaling = (AU / sun_distance(mission)) ** 2 if mission.environment.sun_distance_scaling else 1
    return SOLAR_PRESSURE * mission.sail.area_to_mass * scaling


def sunlight_strength(mission: OrbitMission) -> float:
    """ε a²/μ."""
    return epoch_acceleration(mission) * mission.orbit.a**2 / mission.orbit.body.mu


@once_per_mission
def drag_strength(mission: OrbitMission) -> float:
    """ρ v² A/m over μ/a², averaged in time over the first orbit."""
    if not mission.has_atmosphere:
        return 0.0
    orbit = mission.orbit
    anomalies = np.linspace(0, math.tau, 128, endpoint=False)
    shares = 1 - orbit.e * np.cos(anomalies)  # r/a, which is also the time that each stands for
    plane = np.cos(anomalies) - orbit.e, math.sqrt(1 - orbit.e**2) * np.sin(anomalies)
    positions = orbit.a * np.column_stack(plane) @ orbit.perifocal[:2]
    densities = mission.density_model().density(np.zeros(len(anomalies)), positions)
    return float(np.mean(densities * (2 - shares))) * orbit.a * mission.sail.area_to_mass


def ruling_body(mission: OrbitMission) -> str:
    """The third body whose gravity rules beyond the Hill sphere."""
    return "earth" if mission.orbit.body.path == "moon" else "sun"


def range_warnings(mission: OrbitMission) -> list[str]:
    """Ways in which the flight will leave the range of the models."""
    orbit, target, warnings = mission.orbit, mission.guidance.target, []
    final_a = math.exp(target.get("a", math.log(orbit.a)))
    farthest = max(orbit.a * (1 + orbit.e), final_a * (1 + target.get("e", 0.0)))
    hill = hill_radius(orbit.body, mission.day)
    ruler, pulling = ruling_body(mission), mission.environment.third_bodies
    outside = (
        f"the Hill sphere of {orbit.body.name}, {hill / 1e3:,.0f} km in radius. Out there the"
        f" {ruler.title()}'s gravity rules, and "
    )
    if ruler in pulling:
        outside += "the elements that guidance steers mean little"
    else:
        outside += f'the truth model leaves it out unless environment.third_bodies has "{ruler}"'
    is_way_out = mission.joins and mission.until == "escape" and ruler in pulling
    if farthest > hill:
        warnings.append(f"the orbit reaches {farthest / 1e3:,.0f} km, beyond {outside}")
    elif not is_way_out and (mission.until == "escape" or _spirals_past(mission, hill)):
        warnings.append(f"this flight may leave {outside}")
    face_on = sum(mission.sail.lit_optics.coefficients) * sunlight_strength(mission)
    limit = _STRIPPING * (1 + mission.has_just_arrived)  # a capture is designed to end near it
    if (share := face_on * (farthest / orbit.a) ** 2) > limit:
        warnings.append(
            f"sunlight is no small perturbation here: face-on its force is {share:.2g} times"
            f" the gravity of {orbit.body.name}. The elements change within one orbit, and"
            " guidance may lose it"
        )
    return warnings


def _spirals_past(mission: OrbitMission, radius: float) -> bool:
    """At best a sail loses orbital speed at about ε, which raises a."""
    change, orbit = mission.guidance.change, mission.orbit
    if not mission.guidance.is_guided or max(change.get("a", 0), change.get("periapsis", 0)) <= 0:
        return False
    slowing = 0.8 * sunlight_strength(mission) * math.tau * mission.duration / orbit.period
    return 1 - slowing < math.sqrt(orbit.a / radius)


@once_per_mission
def sun_distance(mission: OrbitMission) -> float:
    return float(np.linalg.norm(sun_track(mission, np.zeros(1))[0, :3]))
