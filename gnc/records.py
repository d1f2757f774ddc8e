"""Records declared as classes. The numpy dtype and the type that mypy checks both follow.

    class Wheels(Struct):
        count: int                                  # "<i8"; a float is "<f8" and a bool "?"
        failed: int = scalar(dtype="<u4")
        max_torque: float = scalar("The limit of each wheel", "N m")
        axes: Array = array((8, 3), frame="body")   # of "<f8", unless `dtype` says otherwise
        motor: Motor                                # another Struct
        spares: Records[Motor] = array(2)
        bearing: Any = scalar(dtype=BEARING)        # a plain dtype, whose fields are not checked

The fields are packed in this order, with no padding. A subclass's come after those of its bases.

    Wheels.dtype       the numpy dtype
    Wheels.new()       one zeroed record, typed `Wheels`
    Wheels.zeros(n)    an array of them, typed `Records[Wheels]`; kernels take that fastest
    Wheels.over(data)  the same, sharing the memory of these bytes or of this array
    Wheels.fields      each `Field`, by name

`wheels.count` works in kernels and in Python, and mypy checks it. `wheels["count"]` works too: it
is a little faster in Python, but unchecked. Write into an array field with `wheels.axes[:] = ...`.
In Python, a record has the attributes only if its array was made with a Struct's own dtype, alone
or nested in another. One rebuilt from `dtype.descr` has none. Kernels do not care.

A field annotated with a type variable, or with `Any` and no dtype, is left open. Such a class has
no `dtype`, and `completed` makes one:

    class Core(Struct, Generic[Settings]):
        state: State
        settings: Settings

    Core.completed(settings=Wheels.dtype)           # its kernels take a `Core[Wheels]`
"""

from collections.abc import Iterator
from enum import IntEnum
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Generic,
    NamedTuple,
    Self,
    TypeAlias,
    TypeVar,
    get_args,
    get_origin,
    overload,
)

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Record: TypeAlias = Any  # a record whose layout is known only at run time

_DTYPES = {float: "<f8", int: "<i8", bool: "?", Array: "<f8"}
_RESERVED = {"dtype", "fields", "new", "zeros", "over", "completed", "copy", "item", "tobytes"}
_COMPLETED: dict[object, np.dtype] = {}


class Field(NamedTuple):
    text: str = ""
    unit: str = ""  # empty for a pure number
    dtype: Any = None  # of one element
    shape: tuple[int, ...] = ()
    frame: str = ""
    parts: str = ""  # a letter for each element of an array, as in "xyz"
    values: type[IntEnum] | None = None  # what the number stands for
    bits: type[IntEnum] | None = None  # what each of its bits stands for


def scalar(
    text: str = "",
    unit: str = "",
    *,
    dtype: Any = None,
    values: type[IntEnum] | None = None,
    bits: type[IntEnum] | None = None,
) -> Any:
    return Field(text, unit, dtype, values=values, bits=bits)


def array(
    shape: int | tuple[int, ...],
    text: str = "",
    unit: str = "",
    *,
    dtype: Any = None,
    frame: str = "",
    parts: str = "",
) -> Any:
    return Field(text, unit, dtype, shape if isinstance(shape, tuple) else (shape,), frame, parts)


_Element = TypeVar("_Element", covariant=True)

if TYPE_CHECKING:

    class _Void:
        """As much of `np.void` as records use. Its other attributes would hide misspelt fields."""

        dtype: ClassVar[Any]

        def __getitem__(self, name: str | list[str]) -> Any: ...
        def __setitem__(self, name: str, value: Any) -> None: ...
        def __array__(self) -> Array: ...
        def __buffer__(self, flags: int, /) -> memoryview: ...
        def copy(self) -> Self: ...
        def item(self) -> tuple[Any, ...]: ...
        def tolist(self) -> tuple[Any, ...]: ...
        def tobytes(self) -> bytes: ...

    class Records(np.ndarray[Any, Any], Generic[_Element]):
        @overload  # type: ignore[override]
        def __getitem__(self, key: int | np.integer) -> _Element: ...
        @overload
        def __getitem__(self, key: slice) -> Self: ...
        @overload
        def __getitem__(self, key: Any) -> Any: ...
        def __getitem__(self, key: Any) -> Any: ...
        def __iter__(self) -> Iterator[_Element]: ...  # type: ignore[override]

else:
    _Void = np.void

    class Records(Generic[_Element]):
        """The type of a numpy array of one Struct's records. It is only for annotations."""


class _Declaration(type):
    """Turns the annotations of a Struct into its fields."""

    def __new__(mcs, name: str, bases: tuple[type, ...], body: dict[str, Any]) -> type:
        cls: Any = super().__new__(mcs, name, bases, body | {"__slots__": ()})
        cls.fields = {k: v for base in bases for k, v in getattr(base, "fields", {}).items()}
        for key, annotation in cls.__annotations__.items():
            if get_origin(annotation) is not ClassVar:
                cls.fields[key] = _declared(f"{name}.{key}", annotation, body.get(key, Field()))
                setattr(cls, key, _attribute(key))
        if taken := _RESERVED.intersection(cls.fields):
            raise TypeError(f"{name} cannot have a field named {min(taken)}")
        cls.dtype = np.void.dtype  # or numpy would take a base's layout for this one's
        if cls.fields and all(field.dtype is not None for field in cls.fields.values()):
            cls.dtype = cls.completed()
        return cls


def _declared(name: str, annotation: Any, field: Field) -> Field:
    is_records = get_origin(annotation) is Records
    if not isinstance(field, Field) or ((is_records or annotation == Array) and not field.shape):
        raise TypeError(f"{name} takes `= array(shape)` if it is an array, and has no default")
    element = get_args(annotation)[0] if is_records else annotation
    if field.dtype is not None:
        return field._replace(dtype=np.dtype(field.dtype))
    if element is Any or isinstance(element, TypeVar):
        return field
    return field._replace(dtype=np.dtype(_DTYPES.get(element) or element.dtype))


def _attribute(name: str) -> property:
    return property(lambda record: record[name], lambda record, x: record.__setitem__(name, x))


class Struct(_Void, metaclass=_Declaration):
    """One element of a structured array, writable in place."""

    fields: ClassVar[dict[str, Field]]

    @classmethod
    def new(cls) -> Self:
        return cls.zeros(1)[0]

    @classmethod
    def zeros(cls, count: int) -> Records[Self]:
        records: Any = np.zeros(count, cls.dtype)
        return records

    @classmethod
    def over(cls, data: Any, count: int = -1, offset: int = 0) -> Records[Self]:
        records: Any = np.frombuffer(data, cls.dtype, count, offset)
        return records

    @classmethod
    def completed(cls, **dtypes: np.dtype) -> np.dtype:
        """The dtype, given those of the open fields, and of any other that is to be longer."""
        layout = [
            (
                name,
                dtypes[name] if field.dtype is None else dtypes.get(name, field.dtype),
                field.shape,
            )
            for name, field in cls.fields.items()
        ]
        # numba knows the first such dtype at a glance, but compares an equal one in full.
        key = cls, *((kind, kind.type) for _, kind, _ in layout)
        return _COMPLETED.setdefault(key, np.dtype((cls, layout)))


def new_record(layout: np.dtype) -> Record:
    """A zeroed record, of a layout that is known only at run time."""
    return np.zeros(1, layout)[0]
