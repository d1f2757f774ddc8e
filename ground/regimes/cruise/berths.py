"""Where a cruise that is one of the [[phases]] ends, and what pulls on it on the way."""

import math

import numpy as np

from ground.astro.bodies import BODIES
from ground.astro.planets import Planet
from ground.astro.third_bodies import large_bodies
from ground.mission.cruise import BerthTarget, LargeBody, SunOrbiter, Target, TargetOrbit
from ground.mission.joins import Joins, widest_berth
from ground.regimes.cruise.keys import CruiseScenario, CruiseSection
from ground.sections.problems import KeyProblem
from ground.sections.sail import build_sail

_HOUR, _MINUTE = 3600.0, 60.0
_SAME_BODY = 1e8  # m, within which a file's body is a planet
_STEPS_AN_ORBIT, _FEWEST_STEPS = 100, 25  # of a berth: by default, and as given


def berth_target(scenario: CruiseScenario, joins: Joins) -> BerthTarget | None:
    """The next phase's. If that needs none, a planet is still met by capture. Raises KeyProblem."""
    section, berth = scenario.cruise, joins.berth
    meets_planet = isinstance(section.to, str) and not (
        section.fixed_target or section.rendezvous is False
    )
    if berth and not (meets_planet and section.to == berth.body.path):
        name, key = berth.body.name, berth.body.path
        remedy = f'Give to = "{key}", and neither rendezvous = false nor fixed_target.'
        if key not in ("mercury", "venus", "earth", "mars"):
            remedy = "A cruise ends only at a planet. Give a phase round that planet between them."
        raise KeyProblem("cruise.to", f"the next phase begins at {name}. {remedy}")
    if berth or not meets_planet:
        return BerthTarget(berth, is_handed_over=True) if berth else None
    if not (body := BODIES.get(str(section.to))):
        raise KeyProblem(
            "cruise.to",
            "every planet pulls in [[phases]], and no capture is designed at a giant planet."
            " Give rendezvous = false to reach its orbit, or fly a [cruise] with no phases.",
        )
    sail = build_sail(scenario.sail, scenario.attitude is not None)
    return BerthTarget(widest_berth(body, sail.area_to_mass))


def usual_step(target: BerthTarget | None, given: float | None) -> float:
    """Raises KeyProblem if that given is too long for a capture."""
    if not target or target.berth.point:
        return _HOUR
    if given and given > (longest := target.period / _FEWEST_STEPS):
        problem = f"the sail cannot be steered on to {target.name} in such long steps."
        raise KeyProblem("step_s", f"{problem} Give {math.floor(longest):,} or less.")
    return min(_MINUTE * math.ceil(target.period / _STEPS_AN_ORBIT / _MINUTE), _HOUR)


def pulling_bodies(
    section: CruiseSection, ends: dict[str, Target], day: float
) -> tuple[Planet, ...]:
    """All, or those that are listed, with the Moon if the Earth is. Raises KeyProblem."""
    bodies = tuple(map(LargeBody, large_bodies(BODIES["sun"])))
    if isinstance(target := ends["to"], SunOrbiter):
        _refuse_a_planet(target, bodies, day)
    if (listed := section.third_bodies) is None:
        return bodies
    days = np.array([day])
    left_out = [x for x in bodies if ("earth" if x.key == "moon" else x.key) not in listed]
    for key, end in ends.items():
        for body in (x for x in left_out if x.key != "moon"):
            if not isinstance(end, TargetOrbit) and body.is_near(days, end.states(days)[:, :3])[0]:
                problem = f"this phase {'starts' if key == 'from' else 'ends'} in the gravity of"
                raise KeyProblem("cruise.third_bodies", f'{problem} {body.name}. Add "{body.key}".')
    return tuple(body for body in bodies if body not in left_out)


def _refuse_a_planet(target: SunOrbiter, bodies: tuple[Planet, ...], day: float) -> None:
    """One that is given by a file would be met at its centre."""
    days = np.array([day])
    for body in (body for body in bodies if body.key != "moon"):
        if np.linalg.norm((target.states(days) - body.states(days))[0, :3]) < _SAME_BODY:
            problem = f"this is {body.name}, whose gravity acts in [[phases]]."
            raise KeyProblem("cruise.to", f'{problem} Give to = "{body.key}".')
