"""Making Ctrl-C count, whatever library it lands in.

CasADi reports it as a solver's failure, an extension's import as an ImportError, and a finaliser
or a ctypes callback drops it. Python runs handlers on the main thread only, so on any other thread
these blocks do nothing.
"""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

Handler = Callable[[int, FrameType | None], Any]

_RETRY_SECONDS = 0.05
# An exception in these leaves a module half made, or LLVM without the code that it asked for.
_FRAGILE = ("importlib._bootstrap", "_frozen_importlib", "llvmlite.binding")

_holds: list[Any] = []  # the `uninterrupted` blocks, which would take a retry for a second Ctrl-C


@contextmanager
def interruptible() -> Iterator[None]:
    """If Ctrl-C raised inside the block, the block raises that, not a result or another error."""
    raised: list[BaseException] = []

    def note(previous: Handler, frame: FrameType | None) -> None:
        try:
            previous(signal.SIGINT, frame)
        except BaseException as error:
            raised.append(error)
            raise

    try:
        with _handling(note):
            yield
    finally:
        if raised:
            raise raised[0] from None


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl-C takes effect when the block ends. A second does not wait."""
    waiting = False

    def hold(previous: Handler, frame: FrameType | None) -> None:
        nonlocal waiting
        waiting = not waiting
        if not waiting:
            previous(signal.SIGINT, frame)

    _holds.append(hold)
    try:
        with _handling(hold):
            yield
    finally:
        _holds.remove(hold)
        if waiting:
            signal.raise_signal(signal.SIGINT)


@contextmanager
def stopping_on_interrupt() -> Iterator[None]:
    """For a whole command: Ctrl-C is raised at a safe moment, and again if it is dropped."""
    stop, previous_hook = _Stop(), sys.unraisablehook

    def report_unraisable(details: Any) -> None:
        if not isinstance(details.exc_value, KeyboardInterrupt):
            previous_hook(details)

    sys.unraisablehook = report_unraisable
    try:
        with _handling(stop.handle):
            try:
                yield
            finally:
                stop.is_over = True
                with stop.lock:  # a retry under way must come to this handler
                    pass
    finally:
        sys.unraisablehook = previous_hook
        if stop.is_asked:
            raise KeyboardInterrupt from None


class _Stop:
    def __init__(self) -> None:
        self.is_asked = self.is_over = self._is_retry = False
        self.lock = threading.Lock()

    def handle(self, previous: Handler, frame: FrameType | None) -> None:
        is_retry, self._is_retry = self._is_retry, False
        is_second = self.is_asked and not is_retry
        if not self.is_asked:
            self.is_asked = True
            _thread.start_new_thread(self._retry, ())  # threading's locks may be held just now
        is_cleaning_up = is_retry and sys.exception() is not None
        if not self.is_over and (is_second or not (is_cleaning_up or _is_fragile(frame))):
            raise KeyboardInterrupt

    def _retry(self) -> None:
        while not self.is_over:
            time.sleep(_RETRY_SECONDS)
            with self.lock:
                if not (self.is_over or _holds):
                    self._is_retry = True
                    _thread.interrupt_main()


def _is_fragile(frame: FrameType | None) -> bool:
    while frame and not frame.f_globals.get("__name__", "").startswith(_FRAGILE):
        frame = frame.f_back
    return frame is not None


@contextmanager
def _handling(handler: Callable[[Handler, FrameType | None], None]) -> Iterator[None]:
    """`handler` is given the one that it replaces. A SIGINT that is ignored stays so."""
    previous = signal.getsignal(signal.SIGINT)
    if not callable(previous):
        yield
        return
    with handling_signals([signal.SIGINT], lambda _, frame: handler(previous, frame)):
        yield


@contextmanager
def handling_signals(numbers: Iterable[int], handler: Handler) -> Iterator[None]:
    """These signals go to `handler` meanwhile, and then to those that had them."""
    may_handle = threading.current_thread() is threading.main_thread()
    previous = {number: signal.getsignal(number) for number in numbers if may_handle}
    try:
        for number in previous:
            signal.signal(number, handler)
        yield
    finally:
        for number, earlier in previous.items():
            signal.signal(number, earlier)
