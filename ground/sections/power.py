"""The [power] table."""

from dataclasses import replace

import numpy as np

from ground.mission.common import Mission
from ground.mission.power import Power, SolarArray
from ground.sections.keys import Scenario


def build(scenario: Scenario, mission: Mission) -> Mission:
    """Raises KeyProblem."""
    if (section := scenario.power) is None:
        return mission
    arrays = (SolarArray(x.normal / np.linalg.norm(x.normal), x.watts) for x in section.arrays)
    power = Power(tuple(arrays), section.load_w, 3600 * section.battery_wh, section.min_charge)
    return replace(mission, power=power)
