"""What the user of a Sun-Earth mission should know of the Moon, whether it is flown or left out."""

import math
from collections.abc import Iterator

import numpy as np

from gnc.physics.constants import SUN_MU
from ground.astro.bodies import MOON_DISTANCE, MOON_SHARE
from ground.design.missions.moon import lunar_accelerations
from ground.design.three_body.trajectory import Trajectory
from ground.design.tracking.controller import Controller
from ground.mission.references import Occultation, PoleSitter, Transfer
from ground.mission.three_body import ThreeBodyMission

_NOTABLE = 0.1
_USUAL_SLEW = 0.3  # rad; the sail's acceleration is about linear in its attitude this far
_EARTH_SWING = MOON_SHARE * MOON_DISTANCE
_KEY = 'system.third_bodies = ["moon"]'
_MOVES_SHADOW = (
    f"moves the Earth and its shadow up to {_EARTH_SWING / 1e3:,.0f} km from the barycentre, about"
    " which the occultation is designed"
)


def moon_warnings(
    mission: ThreeBodyMission, path: Trajectory, controller: Controller
) -> Iterator[str]:
    if mission.system.has_moon:
        yield from _flown_warnings(mission, path)
    elif mission.system.planet.path == "earth":
        share, of_what = _lunar_share(mission, path, controller)
        effects = [f"pulls the sail by {100 * share:,.0f} % of {of_what}"] * (share > _NOTABLE)
        effects += [_MOVES_SHADOW] * isinstance(mission.reference, Occultation)
        if effects:
            yield f"the Moon is left out, and it {' and '.join(effects)}. {_KEY} adds it"


def _lunar_share(
    mission: ThreeBodyMission, path: Trajectory, controller: Controller
) -> tuple[float, str]:
    """Of the sail's acceleration or of its strongest control's, as means over the reference."""
    system = mission.system
    spans = np.gradient(path.times) if len(path.times) > 1 else np.ones(1)
    lunar = np.linalg.norm(lunar_accelerations(system, path.states[:, :3]), axis=2).mean(axis=1)
    effects = np.linalg.norm(controller.b[:, 3:], axis=1)  # of each control
    reach = np.minimum(np.abs(controller.limits).max(axis=0), _USUAL_SLEW)
    measures = {
        "the sail's own acceleration": effects[:, 2] * mission.sail.lightness,
        "the control authority": (effects * reach).max(axis=1),
    }
    return max((float(spans @ lunar / (spans @ size)), name) for name, size in measures.items())


def _flown_warnings(mission: ThreeBodyMission, path: Trajectory) -> Iterator[str]:
    wanted, system = mission.reference, mission.system
    if abs(system.mass_ratio * SUN_MU / system.planet.mu - 1) <= MOON_SHARE / 2:
        yield (
            "system.mass_ratio is about that of the Earth alone, but with the Moon it stands for"
            f" the two together, so each is {100 * MOON_SHARE:.1f} % too light. Remove it for"
            " their own"
        )
    if isinstance(wanted, Occultation):
        yield f"the Moon {_MOVES_SHADOW}, so the Sun will show unless the two happen to line up"
    wanted = wanted.orbit if isinstance(wanted, Transfer) else wanted
    if not isinstance(wanted, PoleSitter):
        return
    on_station = path.states[path.times >= path.loop_start, :3] - system.planet_position
    swing = _EARTH_SWING / (system.distance * np.linalg.norm(on_station, axis=1).min())
    if wanted.margin < swing:
        needed = math.ceil(100 * math.degrees(swing)) / 100
        yield (
            f"reference.margin_deg: the Moon moves the Earth by up to {needed:g}° as the sail sees"
            f" it, and the margin is {math.degrees(wanted.margin):g}°, so the view may be lost."
            " Raise it above that"
        )
