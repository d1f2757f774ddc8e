"""One test for each private part of numba or llvmlite that gnc.jit relies on.

After an upgrade, the name of a test that fails says which part has changed.
"""

import ctypes
import math
import re
import subprocess
import sys
import threading

import llvmlite.binding as llvm
import numba
import numpy as np
import pytest
from numba.core import event

from gnc.actuators.attitude import feathered
from gnc.jit import elementary, in_kernels, inlined, kernel, objects, specialise
from gnc.jit.addresses import address_of, ask_at
from gnc.jit.callbacks import callback
from gnc.jit.dispatcher import is_compiling
from gnc.jit.lanes import lanes, larger, summed
from gnc.jit.portable import portable
from tests.support.scenarios import REPOSITORY

FLOAT = (numba.float64,)
VECTORS = (numba.typeof((0.0, 0.0, 0.0)),) * 2
PRIVATE = re.compile(
    r"(import|from) llvmlite|numba\.(core|cpython|np)\b|\b_nrt\b|\bintrinsic\b|\.overloads\b"
    r"|\.(targetctx|typingctx|fndesc|bitcode)\b|\._cache = "
)
NAMING = """
import sys, numba, numpy
from numba.core.itanium_mangler import mangle_type
import gnc.jit
for field in sys.argv[1:]:
    print(mangle_type(numba.from_dtype(numpy.dtype([(field, "f8")]))))
"""


@pytest.fixture(autouse=True)
def _nothing_is_cached_yet(tmp_path, monkeypatch):
    for module in ("dispatcher", "machine_code", "objects"):
        monkeypatch.setattr(f"gnc.jit.{module}.kernel_folder", lambda _: tmp_path)


def double(x):
    return 2.0 * x


def code_of(part):
    return str(llvm.parse_bitcode(part.bitcode))


def test_no_other_package_uses_a_private_part():
    sources = (
        path for top in ("gnc", "ground", "hil") for path in (REPOSITORY / top).rglob("*.py")
    )
    found = {
        str(path.relative_to(REPOSITORY)): use[0]
        for path in sources
        if path.parent.name != "jit" and (use := PRIVATE.search(path.read_text("utf-8")))
    }
    assert not found, "put these behind a function of gnc.jit"


def test_numbas_nrt_option_makes_allocating_a_compile_error():
    with pytest.raises(Exception, match="NRT"):
        kernel(lambda n: np.empty(n).size)(3)


def test_numbas_overload_takes_the_nrt_option():
    def wasteful(n):
        raise NotImplementedError

    in_kernels(wasteful)(lambda n: lambda n: np.empty(n).size)
    with pytest.raises(Exception, match="NRT"):
        numba.njit(lambda n: wasteful(n))(3)


def test_numbas_dispatcher_cache_and_compile_result_store_machine_code():
    first, second, uncached = kernel(double), kernel(double), kernel(double)
    uncached.keep_no_machine_code()
    assert not first.is_cached_for(1.0)
    first.compile_for(1.0)
    assert second.is_cached_for(1.0), "Dispatcher no longer saves through _cache.save_overload"
    assert second(1.5) == uncached(1.5) == 3.0, "CompileResult._reduce or _rebuild has changed"
    assert second.stats.cache_hits, "Dispatcher no longer loads through _cache.load_overload"
    assert not uncached.stats.cache_hits, "Dispatcher._cache can no longer be replaced"


def test_numbas_get_call_template_lets_a_callee_stay_llvm_code():
    callee = kernel(double)
    assert numba.njit(lambda x: callee(x) + 1.0)(1.5) == 4.0, "insert_user_function has changed"
    assert not callee.signatures, "numba no longer types a call by Dispatcher.get_call_template"


def test_numbas_code_library_leaves_a_part_unoptimised():
    callee = kernel(double)
    caller = kernel(lambda x: callee(x) + 1.0)
    assert caller.return_type(FLOAT) == numba.float64, "compiler.compile_extra has changed"
    is_still_called = re.search(r"call .*@_ZN\w+6double", code_of(caller.part(FLOAT)))
    assert is_still_called, "JITCodeLibrary._optimize_final_module is no longer the optimiser"


def test_numbas_forceinline_option_marks_a_specialised_part():
    plain, pasted = specialise(double), specialise(inlined(lambda x: x))
    assert "alwaysinline" not in code_of(plain.part(FLOAT))
    assert "alwaysinline" in code_of(pasted.part(FLOAT)), "the option forceinline has changed"


def test_numbas_nested_array_is_held_as_a_plain_one():
    last = kernel(lambda values: values[-1])
    record = np.array([([1, 2], [3, 4, 5])], [("a", "f8", 2), ("b", "f8", 3)])
    total = numba.njit(lambda r: last(r[0].a) + last(r[0].b))(record)
    assert total == 7.0, "NestedArray's data model is no longer Array's"


def test_numbas_mangling_args_name_a_record_by_its_layout_alone():
    first, second = (
        subprocess.check_output([sys.executable, "-c", NAMING, *fields], cwd=REPOSITORY).split()
        for fields in ("ab", "ba")
    )
    assert first == second[::-1], "numba no longer names a Record by its mangling_args"
    assert first[0] != first[1]


def test_numbas_calling_convention_calls_a_kernel_by_its_address():
    values = np.array([2.0])
    address = address_of(kernel(lambda values, x: values[0] > x), values, 0.0)
    ask = numba.njit(lambda address, values, x: ask_at(address, (values, x)))
    answers = [ask(address, values, x) for x in (1.0, 3.0)]
    assert answers == [True, False], "context.call_conv or fndesc.llvm_func_name has changed"


def test_numbas_data_models_pass_text_numbers_and_arrays_to_a_callback():
    received = []
    send = callback("sailgnc_test_send", lambda value: received.append(np.copy(value).tolist()))
    numba.njit(lambda *v: send(v[0]) + send(v[1]) + send(v[2]))("Δv", 1.5, np.arange(2))
    assert received == ["Δv", 1.5, [0, 1]], "the model of unicode or of an array has changed"


def test_numbas_compiler_lock_event_and_compiler_module_show_compiling():
    seen = []

    class Listener(event.Listener):
        def on_start(self, _):
            seen.append(is_compiling(threading.current_thread()))

        on_end = on_start

    with event.install_listener("numba:compiler_lock", Listener()):
        kernel(double)(1.0)
    assert seen, "numba no longer broadcasts numba:compiler_lock"
    assert any(seen) and not seen[-1], "compiling no longer runs through numba.core.compiler"


def test_numbas_names_for_libm_are_those_that_a_portable_kernel_replaces():
    usual = kernel(lambda x: math.sin(x) + math.atan2(x, 2.0) + math.exp(x))
    other = portable(usual)
    called = set(re.findall(r"call .*@elementary_([a-z\d]+)", code_of(other.part(FLOAT))))
    assert called == {"sin", "atan2", "exp"}, "numba calls libm by other names"
    expected = elementary.sin(0.3) + elementary.atan2(0.3, 2.0) + elementary.exp(0.3)
    assert numba.njit(lambda x: other(x))(0.3) == expected, "numba returns a float another way"


def test_a_portable_kernel_shares_no_callees_name_with_the_usual_one():
    usual, other = (
        {f.name for f in llvm.parse_bitcode(part.bitcode).functions if not f.is_declaration}
        - {part.descriptor.llvm_func_name}
        for part in (feathered.part(VECTORS), portable(feathered).part(VECTORS))
    )
    assert usual and other and not usual & other


def test_numbas_mangled_names_tell_the_copies_of_one_callee():
    call = objects._CALL.search(code_of(feathered.part(VECTORS)))
    assert call, "numba no longer puts a count, as B2v7, in a function's name"


def test_numbas_array_arguments_and_status_are_those_of_the_c_wrapper():
    def take_corner(record, grid):
        record[0].x = grid[1, 2] + grid.shape[0]

    record, grid = np.zeros(1, [("x", "f8")]), np.arange(6.0).reshape(2, 3)
    entries = {"corner": objects.Entry(kernel(take_corner), (record, grid))}
    machine = llvm.Target.from_default_triple().create_target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    code = objects.object_code(entries, objects.Processor())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    kind = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 2, *[ctypes.c_int32] * 2)
    status = kind(engine.get_function_address("corner"))(record.ctypes.data, grid.ctypes.data, 2, 3)
    assert status == 0, "numba has another status for a plain return"
    assert record["x"] == 7.0, "numba passes an array as other arguments"


def test_numbas_primitive_model_holds_llvms_vector_as_lanes():
    total = kernel(lambda x: summed(larger(lanes(1.0, 2.0, 3.0, 4.0) * x - 1.0, 2.0)))(2.0)
    assert total == 2.0 + 3.0 + 5.0 + 7.0, "PrimitiveModel or ir.VectorType has changed"
