"""The [power] table."""

from dataclasses import replace

from ground.mission.common import Mission
from ground.mission.power import POWER_OUTCOMES, Power, SolarArray
from ground.sections.directions import unit_axis
from ground.sections.keys import Scenario
from ground.sections.problems import KeyProblem

_MOST_IN_A_STEP = 0.05  # of the battery, that the load may take


def build(scenario: Scenario, mission: Mission) -> Mission:
    """Raises KeyProblem."""
    if (section := scenario.power) is None:
        for key in scenario.expect.keys() & set(POWER_OUTCOMES):
            raise KeyProblem(f"expect.{key}", "only a [power] table gives this outcome.")
        return mission
    if section.initial_charge < section.min_charge:
        raise KeyProblem("power.initial_charge", f"it is under min_charge, {section.min_charge:g}.")
    capacity = 3600 * section.battery_wh
    if mission.step > (longest := _MOST_IN_A_STEP * capacity / section.load_w):
        raise KeyProblem(
            "step_s",
            f"the board cannot keep the battery's charge at a step of {mission.step:,.4g} s, in"
            f" which the load takes {section.load_w * mission.step / capacity:.0%} of it. Give"
            f" a step_s of at most {longest:,.4g}, or leave out [power].",
        )
    arrays = tuple(
        SolarArray(unit_axis(x.normal, "power.arrays.normal", f"that of array {number}"), x.watts)
        for number, x in enumerate(section.arrays, 1)
    )
    power = Power(arrays, section.load_w, capacity, section.min_charge, section.initial_charge)
    return replace(mission, power=power)
