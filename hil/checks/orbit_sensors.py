"""GNSS, element sets and the clock: the checks on each step."""

from hil.checks.check import Check, Setup


def checks(setup: Setup) -> list[Check]:
    return []
