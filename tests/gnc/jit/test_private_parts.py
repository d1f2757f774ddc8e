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

import gnc
from gnc.actuators.attitude import feathered
from gnc.jit import elementary, in_kernels, inlined, kernel, objects, specialise
from gnc.jit.addresses import address_of, ask_at
from gnc.jit.callbacks import callback
from gnc.jit.dispatcher import Kernel, is_compiling
from gnc.jit.lanes import lanes, larger, summed
from gnc.jit.portable import portable
from gnc.jit.views import view_name, viewed_as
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
    for module in ("cache", "machine_code"):
        monkeypatch.setattr(f"gnc.jit.{module}.cache_folder", lambda: tmp_path)


def double(x):
    return 2.0 * x


@kernel
def turning(sunlight, normal):
    return math.sin(feathered(sunlight, normal)[0])


def code_of(part):
    return str(part.linked())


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


def test_numbas_wrapper_and_engine_run_a_stored_object_file():
    first, second, uncached = kernel(double), kernel(double), Kernel(double, set())
    assert not first.is_cached_for(1.0)
    first.compile_for(1.0)
    assert second.is_cached_for(1.0), "Dispatcher no longer compiles through `compile`"
    assert second(1.5) == uncached(1.5) == 3.0, "create_cpython_wrapper or _dynfunc has changed"
    assert second.stats.cache_hits, "Dispatcher no longer counts in _cache_hits"
    assert not uncached.stats.cache_hits


def test_numbas_get_call_template_lets_a_callee_stay_llvm_code():
    callee = kernel(double)
    assert numba.njit(lambda x: callee(x) + 1.0)(1.5) == 4.0, "insert_user_function has changed"
    assert not callee.signatures, "numba no longer types a call by Dispatcher.get_call_template"


def test_numbas_code_library_leaves_a_part_unoptimised():
    callee = kernel(double)
    caller = kernel(lambda x: callee(x) + 1.0)
    assert caller.return_type(FLOAT) == numba.float64, "a pass of numba's compiler has changed"
    is_still_called = re.search(r"call .*@_ZN\w+6double", code_of(caller.part(FLOAT)))
    assert is_still_called, "JITCodeLibrary.finalize is no longer what optimises"


def test_numbas_function_descriptor_marks_a_specialised_part():
    plain, pasted = specialise(double), specialise(inlined(lambda x: x))
    assert "alwaysinline" not in code_of(plain.part(FLOAT))
    assert "alwaysinline" in code_of(pasted.part(FLOAT)), "a descriptor's `inline` has changed"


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
    assert answers == [True, False], "context.call_conv has changed"


def test_numbas_record_is_a_pointer_that_another_layout_can_view():
    pair, records = np.dtype([("a", "f8"), ("b", "f8")]), np.array([(1.0, 2.0)], "f8,f8")
    name = view_name(pair)
    second = kernel(lambda place: viewed_as(place, name).b)
    assert (second(records[0]), second(records.ctypes.data)) == (2.0, 2.0)


def test_numbas_data_models_pass_text_numbers_and_arrays_to_a_callback():
    received = []
    send = callback("sailgnc_test_send", lambda value: received.append(np.copy(value).tolist()))
    numba.njit(lambda *v: send(v[0]) + send(v[1]) + send(v[2]))("Δv", 1.5, np.arange(2))
    assert received == ["Δv", 1.5, [0, 1]], "the model of unicode or of an array has changed"


def test_numbas_compiler_lock_event_shows_compiling():
    seen = []

    class Listener(event.Listener):
        def on_start(self, _):
            seen.append(is_compiling(threading.current_thread()))

        on_end = on_start

    with event.install_listener("numba:compiler_lock", Listener()):
        kernel(double)(1.0)
    assert seen, "numba no longer broadcasts numba:compiler_lock"
    assert any(seen) and not seen[-1], "global_compiler_lock no longer wraps a function"


def test_numbas_names_for_libm_are_those_that_a_portable_kernel_replaces():
    usual = kernel(lambda x: math.sin(x) + math.atan2(x, 2.0) + math.exp(x))
    other = portable(usual)
    called = set(re.findall(r"call .*@elementary_([a-z\d]+)", code_of(other.part(FLOAT))))
    assert called == {"sin", "atan2", "exp"}, "numba calls libm by other names"
    expected = elementary.sin(0.3) + elementary.atan2(0.3, 2.0) + elementary.exp(0.3)
    assert numba.njit(lambda x: other(x))(0.3) == expected, "numba returns a float another way"


def test_a_portable_kernel_shares_a_name_with_the_usual_one_only_where_the_code_is_the_same():
    usual, other = (each.part(VECTORS).pieces for each in (turning, portable(turning)))
    shared = usual.keys() & other.keys()
    assert shared and other.keys() - shared and usual.keys() - shared
    for name in shared:
        first, second = (llvm.parse_bitcode(each[name].bitcode) for each in (usual, other))
        assert str(first) == str(second)
        assert set(usual[name].callees) <= shared


def test_numbas_lowering_reads_and_writes_arrays_as_ours_does():
    def shuffle(records, grid, i):
        record = records[0]
        record.table[i, -1] = grid[-1, i] + record["row"][-2] * grid[1][0]
        record.row[i] = 7
        grid[i, i - 2] = record.table[1, 2] ** 2 + record.table.size + record.row[1:][0]
        grid.T[0, i] = record.table.shape[1] - record.table[i].strides[0]

    for i in (-2, 0, 1):
        results = []
        for function in (shuffle, kernel(shuffle)):
            layout = [("row", "i4", 3), ("table", "f8", (2, 3))]
            records = np.array([([1, 2, 3], [[4, 5, 6], [7, 8, 9]])], layout).view(np.recarray)
            grid = np.arange(12.0).reshape(3, 4)
            function(records, grid, i)
            results.append((records.tobytes(), grid.tolist()))
        assert results[0] == results[1], "numba's Lower or its array's members have changed"


def test_numbas_status_carries_an_exception_up_through_parts():
    @kernel
    def positive(x):
        if x < 0:
            raise ArithmeticError("negative")
        return x

    caller = kernel(lambda x: positive(x) + 1.0)
    assert caller(1.0) == 2.0
    with pytest.raises(ArithmeticError, match="negative"):
        caller(-1.0)


def test_numbas_remembered_templates_keep_types_apart():
    divided = kernel(lambda a, b: (a // b, a + b, abs(a)))
    for a, b in [(-7, 2), (-7.5, 2), (7, 2.0), (-7, 2), (np.uint8(7), np.uint8(2))]:
        assert divided(a, b) == (a // b, a + b, abs(a)), "BaseFunction.get_call_type has changed"


def test_numbas_whole_compiler_takes_a_users_inner_functions_and_defaults():
    @gnc.kernel
    def helper(n, scale=3):
        def times(m):
            return n * m

        return times(scale) if isinstance(n, int) else 0

    assert helper(5) == kernel(lambda n: helper(n))(5) == 15, "compile_extra has changed"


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
