"""Seeing a record's bytes under another layout, in a kernel. It uses numba's private API."""

from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from gnc.jit.cache import digest

_layouts: dict[str, Any] = {}


def view_name(layout: np.dtype) -> str:
    """For `viewed_as`. It changes with the layout, so cached code bound to it stays true."""
    kind = numba.from_dtype(layout)
    _layouts[name := digest(kind.name)] = kind
    return name


@intrinsic(prefer_literal=True)
def viewed_as(typing: Any, place: Any, name: Any) -> Any:
    """The record of that `view_name` which lies at `place`: another record, or an address."""
    if not isinstance(name, types.StringLiteral):
        return None
    kind = _layouts[name.literal_value]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cast = builder.bitcast if isinstance(place, types.Record) else builder.inttoptr
        return cast(values[0], context.get_value_type(kind))

    return kind(place, name), generate
