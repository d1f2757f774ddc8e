"""Compiled code from the caches of different processes must be safe to link together."""

import subprocess
import sys

import llvmlite.binding as llvm
import numba

from gnc.actuators.attitude import feathered
from gnc.jit.portable import portable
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


def test_a_portable_kernel_shares_no_callees_name_with_the_usual_one():
    kinds = (numba.typeof((0.0, 0.0, 0.0)),) * 2
    usual, other = (
        {f.name for f in llvm.parse_bitcode(part.bitcode).functions if not f.is_declaration}
        - {part.descriptor.llvm_func_name}
        for part in (feathered.part(kinds), portable(feathered).part(kinds))
    )
    assert usual and other and not usual & other
