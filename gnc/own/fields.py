"""A part's settings, memory and telemetry, laid out from the values that it declares."""

import keyword
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from gnc.messages.layout import MAX_CHANNELS

_MAX_NUMBERS = 4096  # in one list

_KINDS = {bool: "?", int: "<i8", float: "<f8"}
_WORDS = {bool: "true or false", int: "a whole number", float: "a finite number"}


def declared(values: Mapping[str, Any] | None, what: str, taken: Collection[str]) -> dict[str, Any]:
    """As plain numbers and lists. Raises ValueError for what a record cannot hold."""
    if not isinstance(values := {} if values is None else values, Mapping):
        raise ValueError(f'{what} should be a dict, as in {{"gain": 1.0}}')
    plain = {}
    for name, given in values.items():
        require_name(name, what, taken)
        value = np.asarray(given, object).tolist()
        value = [_plain(x) for x in value] if isinstance(value, list) else _plain(value)
        items = value if isinstance(value, list) else [value]
        if not (0 < len(items) <= _MAX_NUMBERS and all(type(x) in _KINDS for x in items)):
            raise ValueError(
                f"{what}: {name} should be a float, an int, a bool or a list of 1 to {_MAX_NUMBERS}"
            )
        try:
            plain[name] = converted(value, value)
        except ValueError as error:
            raise ValueError(f"{what}: {name} {error}") from None
    return plain


def telemetry_names(names: Sequence[str]) -> tuple[str, ...]:
    """Raises ValueError. In C and in a ground system, names that differ in case are the same."""
    if isinstance(names, str) or len({str(x).upper() for x in names}) != len(names):
        raise ValueError('telemetry should be a tuple of different names, as in ("gain",)')
    if len(names) > MAX_CHANNELS:
        raise ValueError(f"telemetry has room for {MAX_CHANNELS} names")
    for name in names:
        require_name(name, "telemetry")
    return tuple(names)


def require_name(name: object, what: str, taken: Collection[str] = ()) -> None:
    if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
        raise ValueError(f"{what}: {name!r} is not a name of ASCII letters, digits and underscores")
    if name in taken or keyword.iskeyword(name):
        raise ValueError(f"{what}: the name {name} is taken")


def converted(value: Any, like: Any) -> Any:
    """`value` in the type and length of `like`. Raises ValueError, saying what it should be."""
    kind = _kind(like)
    if not isinstance(like, list):
        if _fits(value, kind):
            return kind(value)
        raise ValueError(f"should be {_WORDS[kind]}, not {value!r:.60}")
    if isinstance(value, list) and len(value) == len(like) and all(_fits(x, kind) for x in value):
        return [kind(x) for x in value]
    raise ValueError(f"should be a list of {len(like)}, each {_WORDS[kind]}, not {value!r:.60}")


def layout(values: Mapping[str, Any], **others: Any) -> np.dtype:
    """With every field on a multiple of 8 bytes, which a flight processor needs."""
    fields: list[tuple[Any, ...]] = list(others.items())
    for name, value in values.items():
        kind = np.dtype((_KINDS[_kind(value)], np.shape(value)))
        fields.append((name, kind))
        if spare := -kind.itemsize % 8:
            fields.append((f"{name} padding", "u1", (spare,)))
    return np.dtype(fields)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _kind(value: Any) -> type:
    kinds = set(map(type, value if isinstance(value, list) else [value]))
    return next(kind for kind in (float, int, bool) if kind in kinds)


def _fits(value: Any, kind: type) -> bool:
    if kind is bool or type(value) not in (int, float):
        return type(value) is kind
    if kind is int or type(value) is int:
        return abs(value) < 2**63 and value == int(value)
    return math.isfinite(value)
