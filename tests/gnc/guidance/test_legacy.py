"""What only older tables need is in their steps alone. tests/test_stored.py flies those."""

import re

import pytest

from gnc.core import FlightCore
from gnc.jit.dispatcher import kinds_of
from gnc.table import FlightTable
from hil.recording import Recording
from tests.support.scenarios import REPOSITORY


def legacy_modules(folder, law):
    """Those with a symbol in the code of the stored table's step, from which firmware is made."""
    recording = Recording(REPOSITORY / "tests/stored" / folder / f"{law}.sail")
    core = FlightCore(FlightTable.from_bytes(recording.table))
    code = core.kernel.part(kinds_of((core.block, core.grid))).linked().as_bitcode()
    return set(re.findall(rb"legacy\d+(format_1(?:_safeguards)?)", code))


@pytest.mark.parametrize("law", ["per-orbit", "per-orbit-air", "local"])
def test_a_step_holds_only_the_code_for_its_tables_format(law):
    assert legacy_modules("format-1-floor", law) == set()
    assert legacy_modules("format-1-safeguards", law) == {b"format_1_safeguards"}
    assert legacy_modules("format-1", law) == {b"format_1", b"format_1_safeguards"}
