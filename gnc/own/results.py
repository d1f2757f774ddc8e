"""What a user's function must return, as numba types it and as Python gives it."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from numba import types

from gnc.jit import in_kernels
from gnc.law_errors import LawError
from gnc.records import Array


class Result(NamedTuple):
    form: Literal["nothing", "flag", "vector"]
    rule: str  # as a user is told it

    def takes(self, kind: Any) -> bool:
        """Whether a function may return this numba type."""
        if self.form != "vector":
            return isinstance(kind, types.NoneType if self.form == "nothing" else types.Boolean)
        parts = kind.types if isinstance(kind, types.BaseTuple) else ()
        return len(parts) == 3 and all(isinstance(x, types.Float | types.Integer) for x in parts)

    def checked(self, value: Any, noun: str) -> Any:
        """As numbers, from a function that ran in Python. Raises LawError."""
        fits = {
            "nothing": value is None,
            "flag": isinstance(value, bool | np.bool_),
            "vector": isinstance(value, tuple) and len(value) == 3,
        }
        if not fits[self.form]:
            raise LawError(f"your {noun} returned {value!r:.60}, but {self.rule}")
        return value or 0.0


def a_vector(noun: str, what: str) -> Result:
    return Result(
        "vector", f"a {noun} must return {what} on every path, as a tuple of three numbers"
    )


def keep_result(place: Array, value: Any) -> None:
    raise NotImplementedError("only for kernels")


@in_kernels(keep_result)
def _compiled_keeping(place: Any, value: Any) -> Callable[..., None]:
    def vector(place: Any, value: Any) -> None:
        place[0], place[1], place[2] = value[0], value[1], value[2]

    def flag(place: Any, value: Any) -> None:
        place[0] = value

    if isinstance(value, types.NoneType):
        return lambda place, value: None
    return flag if isinstance(value, types.Boolean) else vector
