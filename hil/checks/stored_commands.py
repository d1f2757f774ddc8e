"""The checks that each stored command was carried out."""

from hil.checks.check import Check, Setup


def checks(setup: Setup) -> list[Check]:
    return []
