"""`print` in a user's law. Each line goes to standard error, after the number of its step."""

import builtins
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from io import StringIO
from typing import Any

import numpy as np
from numba import literal_unroll, types

from gnc.jit import in_kernels
from gnc.jit.callbacks import callback

SYMBOLS = "sailgnc_print_step", "sailgnc_print"


class _Line(threading.local):
    step = 0
    text = ""  # so far
    is_in_python = False  # whether a law is running uncompiled


_line = _Line()


def show_lines(step: int, text: str) -> None:
    """Standard output may be carrying --json."""
    with suppress(OSError):
        sys.stderr.write("".join(f"step {step}: {line}\n" for line in text.splitlines()))


@contextmanager
def labelling_output(step: int) -> Iterator[None]:
    """Whatever the block prints. It is for a board, whose process is its own."""
    try:
        with redirect_stdout(printed := StringIO()):
            yield
    finally:
        show_lines(step, printed.getvalue())


@contextmanager
def labelling_prints(step: int) -> Iterator[None]:
    """Only `law_print`, so that a debugger keeps its terminal."""
    _line.step, _line.is_in_python = step, True
    try:
        yield
    finally:
        _line.is_in_python = False


def law_print(*values: object, **options: Any) -> None:
    """Stands for `print` in a law's module. numba's own needs Python objects."""
    if _line.is_in_python and "file" not in options:
        builtins.print(*values, file=(text := StringIO()), **options)
        show_lines(_line.step, text.getvalue())
    else:
        builtins.print(*values, **options)


def _begin(step: int) -> None:
    _line.step, _line.text = step, ""


def _append(value: Any) -> None:
    _line.text += str(value.tolist() if isinstance(value, np.ndarray) else value)
    if _line.text.endswith("\n"):
        show_lines(_line.step, _line.text)
        _line.text = ""


note_step, _put = callback(SYMBOLS[0], _begin), callback(SYMBOLS[1], _append)


def _put_value(value: Any) -> None:
    raise NotImplementedError("only for kernels")


def _put_each(values: tuple[Any, ...], between: str) -> None:
    raise NotImplementedError("only for kernels")


@in_kernels(law_print)
def _compiled_print(*values: Any) -> Callable[..., None]:
    def implementation(*values: Any) -> None:
        _put_each(values, " ")
        _put("\n")

    return implementation


@in_kernels(_put_each)
def _compiled_each(values: Any, between: Any) -> Callable[..., None]:
    def implementation(values: Any, between: Any) -> None:
        is_first = True
        for value in literal_unroll(values):
            if not is_first:
                _put(between)
            _put_value(value)
            is_first = False

    return implementation if len(values) else lambda values, between: None


@in_kernels(_put_value)
def _compiled_value(value: Any) -> Callable[..., Any] | None:
    def bracketed(value: Any) -> None:
        _put("(")
        _put_each(value, ", ")
        _put(")")

    if isinstance(value, types.Record):
        return None
    return bracketed if isinstance(value, types.BaseTuple) else lambda value: _put(value)
