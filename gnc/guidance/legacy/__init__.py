"""What only older flight tables need, so that they still fly as they were recorded.

Each module lists the kernels in which one kind of table's law differs from today's. They are put in
when such a table is activated. No other code imports them, so no other firmware holds them.
"""

from dataclasses import replace
from functools import cache
from typing import Any

from gnc.guidance.law import Law
from gnc.guidance.orbit_settings import Safeguards, Version
from gnc.jit.substitution import substituted
from gnc.records import Record

# The numbers in the settings that tell a table's age. Each is 0 in a table that ends before it.
MARKS = ("safeguards", "version"), ("field", "enabled")


def todays_version(law: str) -> Version:
    return Version.PROVEN_DELAYS if law == "least-time" else Version.SHORT_CUTS


def marks_of(settings: Record) -> tuple[int, ...]:
    """The value of each of MARKS. It is empty for a law that has only ever had one version."""
    if not any(settings.dtype[name] == Safeguards.dtype for name in settings.dtype.names):
        return ()
    return tuple(int(settings[section][name]) for section, name in MARKS)


def is_todays(law: Law, settings: Record) -> bool:
    return marks_of(settings) in ((), (todays_version(law.name), 1))


def law_as_designed(law: Law, settings: Record) -> Law:
    """The version of the law that these settings were made for."""
    return law if is_todays(law, settings) else _older(law, *marks_of(settings))


@cache
def _older(law: Law, version: int, has_field: int) -> Law:
    from gnc.guidance.legacy import any_delay, format_1, format_1_safeguards

    changes: dict[Any, Any] = {}
    if not has_field:
        changes |= format_1_safeguards.WITHOUT_FIELD
    if version < Version.PROVEN_DELAYS:
        changes |= any_delay.WITHOUT_PROOF
    if version < Version.SHORT_CUTS:
        changes |= format_1_safeguards.WITHOUT_SHORT_CUTS
    if version == Version.FIRST_RELEASE:
        changes |= format_1.WITHOUT_SAFEGUARDS
    return replace(law, guide=substituted(law.guide, changes))
