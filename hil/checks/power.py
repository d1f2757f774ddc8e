"""The check on the battery's charge."""

from hil.checks.check import Check, Setup

_FLAT = 1e-6  # a flat battery fails, whatever the scenario allows


def checks(setup: Setup) -> list[Check]:
    if (power := setup.mission.power) is None:
        return []
    least = max(power.min_charge, _FLAT)
    return [Check("charge", "of the capacity", measure=lambda x: x["truth"]["charge"], low=least)]
