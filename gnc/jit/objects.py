"""Kernels' own LLVM code, compiled to an object file for another processor.

numba's code is the same for any little-endian target, so long as it keeps no pointer inside a
structure in memory. Only its calling convention needs a wrapper.
"""

import re
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir

from gnc.jit.cache import digest, kernel_folder
from gnc.jit.callbacks import idle_callback
from gnc.jit.dispatcher import kinds_of
from gnc.jit.entries import read_entry, write_entry

_I32, _I64, _POINTER = ir.IntType(32), ir.IntType(64), ir.PointerType()
_UNALIGNED = re.compile(r"(\b(?:load|store) (?:double|float|i64|i32)\b.*), align 1\b")
_POINTER_IN_STRUCTURE = re.compile(r"\b(?:alloca|load|store) [\[{][^%]*\bptr\b[^%]*[\]}]")


class Entry(NamedTuple):
    """In C it takes a pointer for each record, and for a grid a pointer, its rows and its columns.

    It returns 0 unless the kernel raised an exception.
    """

    kernel: Any
    arguments: tuple[np.ndarray, ...]  # of the types that it is called with


class Processor(NamedTuple):
    """In LLVM's names. No triple means this machine's."""

    triple: str = ""
    cpu: str = ""
    features: str = ""
    is_bare_metal: bool = False


class PointerInTupleError(ValueError):
    """A kernel keeps arrays or records in a tuple, which numba lays out for 64-bit pointers."""


def object_code(
    entries: dict[str, Entry], processor: Processor, silenced: tuple[str, ...] = ()
) -> bytes:
    """An object file with a C function of each name. The `silenced` callbacks do nothing in it."""
    machine, kernels = _machine(processor), [entry.kernel for entry in entries.values()]
    recipe = Path(__file__).read_text("utf-8"), machine.triple, processor, silenced
    layouts = [[array.dtype.descr for array in entry.arguments] for entry in entries.values()]
    key = digest(repr((recipe, list(entries), [k.__qualname__ for k in kernels], layouts)))
    folder = kernel_folder(frozenset().union(*(kernel.modules for kernel in kernels)))
    if folder and (code := read_entry(folder / f"{key}.o")):
        return code
    code = machine.emit_object(_optimised(entries, machine, silenced))
    if folder:
        write_entry(folder / f"{key}.o", code)
    return code


def _machine(processor: Processor) -> Any:
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    target = llvm.Target.from_triple(processor.triple or llvm.get_process_triple())
    relocation = "static" if processor.is_bare_metal else "pic"
    return target.create_target_machine(processor.cpu, processor.features, 2, relocation, "small")


def _optimised(entries: dict[str, Entry], machine: Any, silenced: tuple[str, ...]) -> Any:
    module = llvm.parse_assembly("")
    for name, (kernel, arrays) in entries.items():
        part = kernel.part(kinds_of(arrays))
        text = str(part.linked())
        # numba takes a packed record's fields to be anywhere.
        if all(_is_aligned(array.dtype) for array in arrays):
            text = _UNALIGNED.sub(r"\1", text)
        text = re.sub(r"^target (triple|datalayout) = .*$", "", text, flags=re.M)
        layout = (
            f'target triple = "{machine.triple}"\ntarget datalayout = "{machine.target_data}"\n'
        )
        kernels = llvm.parse_assembly(layout + text)
        for symbol in silenced:
            kernels.link_in(llvm.parse_assembly(layout + idle_callback(symbol)))
        kernels.link_in(llvm.parse_assembly(_wrapper(name, part.symbol, arrays, machine)))
        for value in (*kernels.functions, *kernels.global_variables):
            if not value.is_declaration and value.name != name:
                value.linkage = "internal"
        for function in kernels.functions:
            if not function.is_declaration:
                function.add_function_attribute("nounwind")
                function.add_function_attribute("optsize")
        module.link_in(kernels)
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization = options.slp_vectorization = options.loop_unrolling = False
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    if machine.target_data.get_abi_size(_pointer_type(module)) < 8 and (
        _POINTER_IN_STRUCTURE.search(str(module))
    ):
        raise PointerInTupleError
    return module


def _pointer_type(module: Any) -> Any:
    return next(iter(module.functions)).type


def _wrapper(name: str, entry: str, arrays: tuple[np.ndarray, ...], machine: Any) -> str:
    """numba passes an array as its owner, parent, size, item size, data, shape and strides."""
    module = ir.Module()
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    taken = [kind for array in arrays for kind in [_POINTER, *[_I32] * 2 * (array.ndim - 1)]]
    function = ir.Function(module, ir.FunctionType(_I32, taken), name)
    code, given = ir.IRBuilder(function.append_basic_block()), iter(function.args)
    arguments = [code.alloca(_I64), code.alloca(_I64)]  # for the result, and for an exception
    for array in arrays:
        data, size = next(given), _I64(array.itemsize)
        count, shape, strides = _I64(1), [_I64(1)], [size]
        if array.ndim == 2:
            shape = [code.zext(next(given), _I64) for _ in range(2)]
            count, strides = code.mul(*shape), [code.mul(shape[1], size), size]
        arguments += [_POINTER(None), _POINTER(None), count, size, data, *shape, *strides]
    kinds = [_POINTER, _POINTER, *(argument.type for argument in arguments[2:])]
    status = code.call(ir.Function(module, ir.FunctionType(_I32, kinds), entry), arguments)
    returned_none = code.icmp_signed("==", status, _I32(-2))
    code.ret(code.select(returned_none, _I32(0), status))
    return str(module)


def _is_aligned(layout: np.dtype) -> bool:
    fields = [(kind.base, offset) for kind, offset, *_ in (layout.fields or {}).values()]
    return all(
        (offset % 8 == kind.itemsize % 8 == 0 and _is_aligned(kind))
        if kind.names
        else offset % kind.itemsize == 0
        for kind, offset in fields
    )
