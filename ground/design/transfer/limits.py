"""The limits that a transfer keeps to, and how finely the board works it out."""

import math

from gnc.guidance.transfer.records import Transfer
from gnc.physics.averaging import SLOWEST_CANCELLING
from gnc.physics.field import FieldModel
from ground.astro.third_bodies import hill_radius
from ground.astro.timescales import DAY
from ground.design.orbit.floor import periapsis_floor
from ground.design.orbit.plane import pole_to_steer_for
from ground.design.orbit.posing import lower_periapsis, mission_target
from ground.design.orbit.strength import sunlight_strength
from ground.design.orbit.tolerance import element_sizes
from ground.mission.orbit import OrbitMission

PERIAPSIS_SWING = 4.0  # of the periapsis about its mean within an orbit, in units of ε a²/μ
_STRONGEST = 0.01  # ε a²/μ beyond which an orbit changes too much to be averaged
_LONGEST = 20 * 365.25 * DAY
_WORK = 80_000
_SLOW_ORDERS = 2


def transfer_settings(mission: OrbitMission, field: FieldModel) -> Transfer:
    """With no plan."""
    record, target, sizes = Transfer.new(), mission_target(mission), element_sizes(mission)
    record.is_held[: len(target)] = [name not in mission.guidance.target for name in target]
    record.sizes[: len(target)] = [sizes[name] for name in target]
    if "i" in target and pole_to_steer_for(mission):  # i becomes two rows, each of half the angle
        record.sizes[[list(target).index("i"), len(target)]] = 0.5
    record.floor[:], record.ceiling = _floor(mission), math.log(_greatest_a(mission))
    record.longest, record.work = max(_LONGEST, mission.duration), _WORK
    is_eccentric = max(mission.orbit.e, target.get("e", 0.0)) > 0.2
    record.nodes = (96 if mission.has_atmosphere else 48) if is_eccentric else 40
    turns_slowly = abs(field.spin) * SLOWEST_CANCELLING < math.tau
    record.orders = min(field.order, _SLOW_ORDERS) * turns_slowly
    return record


def _floor(mission: OrbitMission) -> tuple[float, float]:
    """The penalty starts above the floor, since it is soft, and the orbit swings about its mean."""
    floor = math.log(periapsis_floor(mission))
    room = max(math.log(lower_periapsis(mission)) - floor, 0.0)
    swing = PERIAPSIS_SWING * sunlight_strength(mission) / (1 - mission.orbit.e)
    width = max(min(2e-3, 0.5 * room), 1e-5)
    return floor + min(width + swing, room), width


def _greatest_a(mission: OrbitMission) -> float:
    ends = max(mission.orbit.a, math.exp(mission.guidance.target.get("a", 0.0)))
    return max(1.2 * ends, greatest_averaged_a(mission))


def greatest_averaged_a(mission: OrbitMission) -> float:
    averaged = mission.orbit.a * math.sqrt(_STRONGEST / sunlight_strength(mission))
    return min(averaged, hill_radius(mission.orbit.body, mission.day) / 6)
