"""The scenario keys that act only through the truth, so that a plant must say it simulates them."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from ground.errors import InputError
from ground.mission.common import Mission
from ground.scenario.stated_keys import scenario_keys


class Need(NamedTuple):
    what: str  # the plant would have to simulate
    idle: float | None = None  # the value that asks for nothing, if that is not zero or empty


# A table's name stands for all of its keys.
NEEDS = {
    "attitude": Need("a rigid body with its wheels and any magnetorquers"),
    "attitude.translator": Need("a mass translator"),
    "attitude.panels": Need("the torque of reflectivity panels"),
    "attitude.blades": Need("the torque of a heliogyro's blades"),
    "sail.back_optics": Need("a back with a film of its own"),
    "truth.back_optics": Need("a back whose film is not the one guidance is told of"),
    "truth.optics": Need("a film that is not the one guidance is told of"),
    "truth.lightness_factor": Need("a sail that is stronger or weaker than guidance is told", 1),
    "truth.reflectivity_loss": Need("a film that wears"),
    "truth.forces": Need("your own forces"),
    "truth.torques": Need("your own torques"),
    "environment.density_segments": Need("a density that is averaged over parts of an orbit"),
    "system.eccentricity": Need("a planet on an ellipse"),
    "system.third_bodies": Need("the Moon apart from the Earth"),
    "system.ephemeris": Need("a station among all the large bodies, with any vanes or panels"),
}


def needs_of(mission: Mission) -> list[str]:
    stated = scenario_keys(mission.text, mission.changes, Path(mission.name)).stated
    # A back that may never be lit makes no force that a plant could miss.
    spared = () if mission.sail.back_in_sunlight else ("sail.back_optics",)
    return [
        name
        for name, need in NEEDS.items()
        if name not in spared
        if (stated.get(name) and stated[name] != need.idle)
        or any(key.startswith((f"{name}.", f"{name}[")) for key in stated)
    ]


def refuse_unmet_needs(
    mission: Mission, simulated: Collection[str], plant: str, remedy: str = ""
) -> None:
    if unmet := [name for name in needs_of(mission) if name not in simulated]:
        whats, them = " or ".join(NEEDS[name].what for name in unmet), "them" if unmet[1:] else "it"
        raise InputError(
            f"{', '.join(unmet)}: {plant} does not simulate {whats}. Remove {them} from the"
            f" scenario{remedy.format(keys=unmet)}."
        )
