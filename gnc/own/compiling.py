"""Compile a user's function: keep its cached code fresh, and put numba's errors in one line."""

import dis
import linecache
import re
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, cast

import numba
import numpy as np
from numba.extending import is_jitted

from gnc.jit import Function
from gnc.jit.cache import digest
from gnc.jit.debugging import IS_DEBUGGING
from gnc.jit.dispatcher import Kernel
from gnc.own.printing import law_print
from gnc.own.results import Result

_PLACE = re.compile(r'File "(.+?)", line (\d+)|^During: .* at (.+) \((\d+)\)$', re.M)
_WRONG_RETURN = re.compile(r"Only accept returning of array|Can't unify return type")


def kernel(function: Function) -> Function:
    """Compile a helper of a compiled law or other part. It cannot allocate either."""
    replace_print(function)
    if IS_DEBUGGING:
        return function
    # With no modules it is not cached, as that would miss edits to the user's other files.
    return cast(Function, Kernel(function, set(), is_users=True))


def replace_print(function: Any) -> None:
    """In the module of a kernel that prints, unless that has a `print` of its own."""
    if any("print" in code.co_names for code in _codes(function.__code__)):
        function.__globals__.setdefault("print", law_print)


class Program:
    """A part's function, with the helpers and constants that it reaches.

    numba freezes all of those into the code, so its cache is named after them and not after files.
    """

    def __init__(self, function: Callable[..., Any], noun: str, result: Result) -> None:
        self._function: Any = function
        self._noun, self._result = noun, result
        self._functions: list[Any] = []
        self._helpers: list[Any] = []
        self._modules: set[str] = set()  # of the project's kernels that it calls
        self.prints = False
        self.names: set[object] = set()  # of the attributes and keys that it uses
        tag = digest(repr(self._describe_function(function)))
        self.kernel: Any = Kernel(_renamed(function, tag), set(), is_users=True)
        for each in (self.kernel, *self._helpers):
            each.modules = frozenset({f"own-{tag}", __name__, *self._modules})
        for helper in self._helpers:  # two versions of it may be linked into one process
            helper.py_func.__qualname__ = f"{helper.py_func.__name__}_{tag}"

    def check(self, seen: np.dtype, *others: object) -> None:
        """Compile it for such a record, and arguments like these.

        Raises ValueError, naming the file and the line.
        """
        kinds = numba.from_dtype(seen), *map(numba.typeof, others)
        try:
            returned = self.kernel.return_type(kinds)
        except KeyError as error:  # numba gives no place for a field that a record lacks
            name = str(error.args[0])
            raise ValueError(f"{self._first_use(name)} there is no field {name}") from None
        except Exception as error:  # numba raises many kinds
            raise ValueError(self._explain(str(error))) from None
        if not self._result.takes(returned):
            place, kind = _at(*self._last_return()), _short(str(returned))
            raise ValueError(f"{place} {self._result.rule}, not {kind}")

    def _last_return(self) -> tuple[str, int]:
        code = self._function.__code__
        return code.co_filename, max(_lines_of(code, "RETURN_"), default=code.co_firstlineno)

    def _first_use(self, name: str) -> str:
        places = (
            (code.co_filename, line)
            for function in self._functions
            for code in _codes(function.__code__)
            for line in _lines_of(code, ("LOAD_", "STORE_ATTR"), name)
        )
        return _at(*next(places, self._last_return()))

    def _explain(self, message: str) -> str:
        """numba names the innermost place first, and its own files too."""
        message = re.sub(r"\x1b\[[\d;]*m", "", message)
        files = {Path(f.__code__.co_filename).resolve() for f in self._functions}
        places = ((Path(a or c).resolve(), int(b or d)) for a, b, c, d in _PLACE.findall(message))
        place = _at(*next((p for p in places if p[0] in files), self._last_return()))
        if unknown := re.search(r"name '(\w+)' is not defined", message):
            return f"{self._first_use(unknown[1])} {unknown[0]}"
        if _WRONG_RETURN.search(message) and "resolving callee" not in message:
            advice = ". `load` makes one of an array" * (self._result.form == "vector")
            return f"{place} {self._result.rule}{advice}"
        if "compiler re-entrant" in message:
            return f"{place} a compiled {self._noun}'s functions cannot call themselves. Use a loop"
        if "law_print" in message:
            return (
                f"{place} `print` takes text, numbers, tuples and whole arrays, with commas between"
                " them, and no keywords"
            )
        if "NRT" in message or "returning of array" in message:  # numba's allocator
            return (
                f"{place} this allocates memory, which a compiled {self._noun} cannot. Use tuples"
                " for vectors, and keep arrays in its `memory`"
            )
        lines = (line.strip() for line in message.splitlines())
        reason = next((x for x in lines if x and not x.startswith("Failed in ")), "")
        reason = re.sub(r" found for signature.*", " for these types", reason).partition(": %")[0]
        if "Untyped global" in reason and "'function'" in reason:
            reason = f"{reason.partition(':')[0]}. Put @gnc.kernel on that function"
        return f"{place} this cannot be compiled: {_short(reason)}"

    def _describe_function(self, function: Any) -> object:
        if function in self._functions:
            return self._functions.index(function)
        self._functions.append(function)
        codes = list(_codes(function.__code__))
        for code in codes:
            for line in _lines_of(code, "RAISE_VARARGS"):
                advice = ". To go to the safe mode, return (0.0, 0.0, 0.0)" * (self._noun == "law")
                place = _at(code.co_filename, line)
                raise ValueError(f"{place} a compiled {self._noun} cannot raise{advice}")
        names = sorted({name for code in codes for name in code.co_names})
        self.names |= {*names, *(x for code in codes for x in code.co_consts if type(x) is str)}
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        used = [function.__globals__.get(name) for name in names]
        self.prints |= any(value is law_print for value in used)
        values = function.__defaults__, *cells, *used, *(code.co_consts for code in codes)
        shapes = [(c.co_name, c.co_code, c.co_names, c.co_varnames, c.co_argcount) for c in codes]
        return shapes, [self._describe(value, names) for value in values]

    def _describe(self, value: Any, names: list[str], within: tuple[Any, ...] = ()) -> object:
        """Text that changes if the value does. Of a module, only these attributes count."""
        if isinstance(value, Kernel) and value.__module__.startswith(("gnc.", "hil.")):
            self._modules |= value.modules
            return value.__module__, value.__qualname__
        if isinstance(value, Kernel):
            self._helpers.append(value)
            return self._describe_function(value.py_func)
        if value is print:  # numba's would stop the board
            raise ValueError(f"a compiled {self._noun} can call `print` only by that name")
        if is_jitted(value):
            code = value.py_func.__code__
            raise ValueError(
                f"{_at(code.co_filename, code.co_firstlineno)} numba's own decorators let a"
                f" function allocate. Use @gnc.kernel for a {self._noun}'s helpers"
            )
        if isinstance(value, types.ModuleType):
            if value in within or value.__name__.partition(".")[0] in ("math", "numpy"):
                return value.__name__
            found = (getattr(value, name, None) for name in names)
            return [self._describe(each, names, (*within, value)) for each in found]
        if isinstance(value, tuple):
            return getattr(value, "_fields", ()), [self._describe(x, names, within) for x in value]
        if isinstance(value, np.ndarray | np.generic):
            return value.dtype.descr, value.shape, digest(value.tobytes().hex())
        if isinstance(value, type):  # an enumeration, or a named tuple
            members = getattr(value, "__members__", None) or getattr(value, "_fields", ())
            return value.__qualname__, repr(members)
        return re.sub(r" at 0x.*", "", repr(value))


def _renamed(function: Any, tag: str) -> Any:
    parts = function.__code__, function.__globals__, None, function.__defaults__
    copy = types.FunctionType(*parts, function.__closure__)
    copy.__qualname__ = f"{function.__name__}_{tag}"
    return copy


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


def _lines_of(code: types.CodeType, operation: str | tuple[str, ...], on: str = "") -> list[int]:
    found = (each for each in dis.get_instructions(code) if each.opname.startswith(operation))
    places = (each.positions for each in found if not on or each.argval == on)
    return [place.lineno for place in places if place and place.lineno]


def _at(file: str | Path, line: int) -> str:
    linecache.checkcache(str(file))
    text = linecache.getline(str(file), line).strip()
    return f"{file}, line {line}, `{text:.80}`:" if text else f"{file}, line {line}:"


def _short(text: str) -> str:
    text = re.sub(r"(unaligned )?Record\(.*;(False|True)\)", "a record", text)
    return re.sub(r"Function\(<.*?(\w+)'?( at 0x\w+)?>\)", r"\1", text).rstrip(":. ")[:160]
