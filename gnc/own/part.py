"""What all of a user's compiled parts share: their declaration, their loading and their calling."""

import inspect
import zlib
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Generic, Protocol, TypeVar, overload

import numpy as np

from gnc.guidance.registry import law_origins, own_laws
from gnc.jit import specialise
from gnc.jit.cache import digest
from gnc.jit.debugging import IS_DEBUGGING
from gnc.own import fields
from gnc.own.compiling import Program, replace_print
from gnc.own.interpreting import interpreter
from gnc.own.loading import import_named
from gnc.own.printing import note_step
from gnc.own.results import Result, keep_result
from gnc.records import Array, Struct, array
from gnc.stage import Stage, own_parts

Function = TypeVar("Function", contravariant=True)
Seen = TypeVar("Seen")

function: Callable[[Any], Any]  # these two are bound by `OwnPart.run`
call: Callable[[Any], None]


class Slot(Struct, Generic[Seen]):
    """All that one part has. Its function is given `seen`."""

    seen: Seen  # it begins with its settings, its memory and its telemetry
    blank: Any  # as its telemetry, but always zeros
    result: Array = array(3)
    step: int
    is_running: int


class OwnPart:
    """What a decorator makes of a user's function. Each kind of part is a subclass."""

    kind: ClassVar[str]
    marker: ClassVar[str]  # its decorator
    arguments: ClassVar[tuple[str, ...]]
    result: ClassVar[Result]
    seen: ClassVar[type[Struct]]  # its first argument, with open settings, memory and telemetry
    is_flown: ClassVar[bool] = False  # whether it runs on the board
    taken: ClassVar[Mapping[str, Collection[str]]] = {}  # names that settings or memory cannot have

    def __init__(
        self, function: Any, settings: dict[str, Any], memory: dict[str, Any], names: Sequence[str]
    ) -> None:
        decorator = self.marker.rpartition(".")[2]
        if not inspect.isfunction(function) or function.__code__.co_argcount != len(self.arguments):
            raise ValueError(f"{decorator} takes a plain function of ({', '.join(self.arguments)})")
        fields.require_name(function.__name__, decorator)
        replace_print(function)
        self.function, self.settings, self.memory = function, settings, memory
        self.telemetry = tuple(names)
        self.name: str = function.__name__
        self.origin = f"{function.__module__}:{function.__qualname__}"
        self.layout = zlib.crc32(repr(fields.layout(settings).descr).encode())  # of its settings

    def __repr__(self) -> str:
        return f"<compiled {self.kind} {self.origin}>"

    @property
    def table_name(self) -> str:
        return self.origin

    @property
    def channels(self) -> tuple[str, ...]:
        """The fields that its telemetry adds to a command, or to a recording's true state."""
        return tuple(f"{self.kind}_{name}" for name in self.telemetry)

    @cached_property
    def slot_layout(self) -> np.dtype:
        declared = self.settings, self.memory, dict.fromkeys(self.telemetry, 0.0)
        settings, memory, telemetry = (fields.layout(each or {"unused ": 0}) for each in declared)
        seen = self.seen.completed(settings=settings, memory=memory, telemetry=telemetry)
        return Slot.completed(seen=seen, blank=telemetry)

    @cached_property
    def run(self) -> Callable[[Slot[Any]], None]:
        """A kernel that calls it. It is made when first needed, as helpers may be defined later."""
        if IS_DEBUGGING:
            called = interpreter(self.origin, self.function, self.slot_layout, self._call_in_python)
            return specialise(_run, call=called)
        program = self._program
        program.check(self.slot_layout["seen"])
        called = specialise(_call_aloud if program.prints else _call, function=program.kernel)
        return specialise(_run, call=called)

    def fill(self, slot: Slot[Any], settings: Mapping[str, Any]) -> None:
        """With these settings, and its first memory. Raises ValueError."""
        try:
            given = {name: fields.converted(settings[name], x) for name, x in self.settings.items()}
        except (KeyError, ValueError):
            given = None
        if given is None or len(given) != len(settings):
            raise ValueError(
                f"the table was made for other settings than the {self.kind} {self.name!r} now"
                " has. Design it again"
            )
        for section, values in (("settings", given), ("memory", self.memory)):
            for name, value in values.items():
                slot["seen"][section][name] = value

    def fingerprint(self) -> str:
        """Of all that is compiled in, wherever it came from: the kernel is named after that."""
        name = Program(self.function, self.kind, self.result).kernel.py_func.__qualname__
        return digest(repr((name, self.settings, self.memory, self.telemetry)))

    def reads(self, field: str) -> bool:
        """Whether it or a helper names such a field. That cannot be told of plain Python."""
        return IS_DEBUGGING or field in self._program.names

    @cached_property
    def _program(self) -> Program:
        return Program(self.function, self.kind, self.result)

    def join(self, stage: Stage, slots: Array) -> None:
        """Make a length-1 array of its slot a part of this stage, in whose block it lies."""
        seen = slots["seen"]
        stage.part, stage.is_running = f"{self.kind} {self.name}", slots["is_running"]
        stage.fixed.append(seen["settings"])
        stage.changing.append(seen["memory"])
        stage.memory = seen["memory"]
        values = (seen["telemetry"][name] for name in self.telemetry)
        stage.channels = dict(zip(self.channels, values, strict=True))

    def register(self) -> object:
        """Compile it, and let tables name it, in the place of an earlier version.

        Raises ValueError.
        """
        run = self.run
        if self.is_flown:
            own_parts[self.kind, self.origin] = self
        return run

    def _call_in_python(self, slot: Any, call: Callable[..., Any]) -> None:
        slot["result"] = self.result.checked(call(int(slot["step"]), slot["seen"]), self.kind)


class PlainCheck(OwnPart):
    """Decorates `checks(setup)`. It is the one kind that stays in Python."""

    kind, marker, arguments = "check", "@hil.own_check", ("setup",)

    def register(self) -> None:
        """There is nothing to compile."""

    def fingerprint(self) -> str:
        return digest(repr((self.function.__code__.co_code, self.settings)))


class Decorator(Protocol[Function]):
    """With or without arguments. `settings` gives each setting's default, and `memory` each
    variable's first value. Those values also fix the types. `telemetry` gives names."""

    @overload
    def __call__(
        self,
        function: Function,
        *,
        settings: Mapping[str, Any] | None = None,
        memory: Mapping[str, Any] | None = None,
        telemetry: Sequence[str] = (),
    ) -> Any: ...
    @overload
    def __call__(
        self,
        *,
        settings: Mapping[str, Any] | None = None,
        memory: Mapping[str, Any] | None = None,
        telemetry: Sequence[str] = (),
    ) -> Callable[[Function], Any]: ...


def decorator_of(kind: type[OwnPart]) -> Any:
    """A `Decorator`, whose help is that of the class."""

    def declare(
        function: Any = None,
        *,
        settings: Mapping[str, Any] | None = None,
        memory: Mapping[str, Any] | None = None,
        telemetry: Sequence[str] = (),
    ) -> Any:
        names = fields.telemetry_names(telemetry)
        defaults = fields.declared(settings, "settings", kind.taken.get("settings", ()))
        first_values = fields.declared(memory, "memory", kind.taken.get("memory", ()))

        def decorate(function: Any) -> OwnPart:
            return kind(function, defaults, first_values, names)

        return decorate if function is None else decorate(function)

    declare.__name__ = declare.__qualname__ = kind.marker.rpartition(".")[2]
    declare.__doc__ = f"{kind.__doc__}\n\n{Decorator.__doc__}"
    return declare


def load_part(name: str, kind: str, folders: Sequence[Path] = ()) -> OwnPart:
    """Import "module:name", compile it and register it. Raises ValueError."""
    found = import_named(name, folders, _as_check if kind == PlainCheck.kind else lambda x: x)
    if not isinstance(found, OwnPart) or found.kind != kind:
        raise ValueError(_mismatch(name, found, kind))
    found.register()
    return found


def _as_check(found: object) -> object:
    """One with no settings needs no decorator."""
    return PlainCheck(found, {}, {}, ()) if inspect.isfunction(found) else found


def _mismatch(name: str, found: object, kind: str) -> str:
    if isinstance(found, OwnPart):
        return f"{name} is marked {found.marker}, so it is no {kind}"
    if kind == PlainCheck.kind:
        return f"{name} is not a function of (setup)"
    package = "gnc" if kind in ("law", "controller", "estimator") else "hil"
    advice = ". A law in plain Python flies only by --guidance, on the Python board"
    return f"{name} is not marked @{package}.compiled_{kind}{advice * (kind == 'law')}"


def find_flight_part(name: str, folders: Sequence[Path] = ()) -> OwnPart | None:
    """None too for what cannot be imported here, which may be a plain law that a board has."""
    try:
        found = import_named(name, folders)
    except ValueError:
        return None
    return found if isinstance(found, OwnPart) and found.is_flown else None


def forget_parts() -> None:
    """For a worker between campaigns, whose parts may have like names."""
    for loaded in (own_laws, own_parts, law_origins):
        loaded.clear()


def _run(slot: Slot[Any]) -> None:
    slot.seen.telemetry = slot.blank
    slot.is_running = 1
    call(slot)  # noqa: F821
    slot.is_running = 0


def _call(slot: Slot[Any]) -> None:
    keep_result(slot.result, function(slot.seen))  # noqa: F821


def _call_aloud(slot: Slot[Any]) -> None:
    note_step(slot.step)
    keep_result(slot.result, function(slot.seen))  # noqa: F821
