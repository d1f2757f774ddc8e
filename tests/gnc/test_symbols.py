"""Compiled code from the caches of different processes must be safe to link together."""

import subprocess
import sys

from tests.support.scenarios import REPOSITORY

SCRIPT = """
import sys, numba, numpy
from numba.core.itanium_mangler import mangle_type
import gnc.jit
for field in sys.argv[1:]:
    print(mangle_type(numba.from_dtype(numpy.dtype([(field, "f8")]))))
"""


def test_a_records_name_in_a_symbol_depends_on_its_layout_alone():
    first, second = (
        subprocess.check_output([sys.executable, "-c", SCRIPT, *fields], cwd=REPOSITORY).split()
        for fields in ("ab", "ba")
    )
    assert first == second[::-1]
    assert first[0] != first[1]
