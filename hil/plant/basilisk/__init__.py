"""Basilisk as the truth, built from a mission. Only `basilisk_plant` may be used without it."""

from importlib.util import find_spec

from ground.errors import InputError
from ground.mission.common import Mission
from hil.plant.needs import refuse_unmet_needs

SIMULATES = (
    "attitude", "sail.back_optics", "truth.optics", "truth.back_optics", "truth.lightness_factor",
    "truth.reflectivity_loss",
)  # fmt: skip
_WHO = "the Basilisk plant"


def basilisk_plant(mission: Mission) -> object:
    """Raises InputError, naming what it cannot fly."""
    if not mission.is_inertial:
        raise InputError(
            f"{mission.phases[0].table}: {_WHO} has no restricted three-body problem. It flies"
            " round one body, or round the Sun."
        )
    refuse_unmet_needs(mission, SIMULATES, _WHO)
    if (atmosphere := mission.surroundings.atmosphere) and atmosphere.ap_history is not None:
        raise InputError(
            "environment.ap: Basilisk's NRLMSISE-00 takes only the daily Ap. Remove"
            ' ap = "three-hourly" from the scenario.'
        )
    if find_spec("Basilisk") is None:
        raise InputError("plant: Basilisk is not installed. Run pip install 'sailgnc[basilisk]'.")
    from hil.plant.basilisk.plant import BasiliskPlant

    return BasiliskPlant(mission)
