"""A serial port, opened by pyserial. Both ends of the link use it."""

import errno
import os
import select
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

import serial

DEFAULT_BAUD = 115_200
IN_USE = "it is in use by another program, such as another sailgnc. Wait for that to end"
_WRITE_PATIENCE = 5.0
_READ_TIMEOUT = 0.01  # fixed, because changing it reconfigures some kinds of port


class LinkError(OSError):
    """The serial link cannot be opened, or has stopped working."""


class SerialPort(Protocol):
    def read(self, timeout: float) -> bytes:
        """Whatever has arrived, waiting up to `timeout` seconds for the first byte."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def open_serial_port(port: str, baud: int = DEFAULT_BAUD) -> SerialPort:
    """`port` is a device or a pyserial URL. A device is locked against a second opener."""
    scheme = port.partition("://")[0].lower()
    # pyserial refuses a write timeout over RFC 2217, whose socket has its own.
    write_timeout = None if scheme == "rfc2217" else _WRITE_PATIENCE
    try:
        opened = serial.serial_for_url(
            port, baud, timeout=_READ_TIMEOUT, write_timeout=write_timeout, exclusive=True
        )
    except Exception as error:  # pyserial's handlers raise termios.error, KeyError and more
        raise LinkError(f"cannot open {port}: {_why_not_open(error)}") from error
    # spy:// must see the bytes, and RFC 2217 has a protocol of its own.
    if os.name == "posix" and scheme != "spy" and _has_descriptor(opened):
        return DescriptorPort(opened, port)
    return _PyserialPort(opened, port)


class ReopeningPort:
    """Survives being unplugged for up to `patience` seconds. What is written meanwhile is lost."""

    def __init__(
        self, opener: Callable[[], SerialPort], patience: float, lazy: bool = False
    ) -> None:
        """Unless `lazy`, the port must be there at the start."""
        self._opener, self._patience, self._lost_at = opener, patience, 0.0
        self._serial_port: SerialPort | None = None if lazy else opener()

    def read(self, timeout: float) -> bytes:
        try:
            self._serial_port = self._serial_port or self._opener()
            data = self._serial_port.read(timeout)
        except LinkError as error:
            self._lose(error)
            time.sleep(min(timeout, 0.1))
            return b""
        self._lost_at = 0.0
        return data

    def write(self, data: bytes) -> None:
        try:
            if self._serial_port:
                self._serial_port.write(data)
        except LinkError as error:
            self._lose(error)

    def close(self) -> None:
        with suppress(OSError):
            if self._serial_port:
                self._serial_port.close()
        self._serial_port = None

    def _lose(self, error: LinkError) -> None:
        self.close()
        self._lost_at = self._lost_at or time.monotonic()
        if time.monotonic() - self._lost_at > self._patience:
            raise error


class _HasDescriptor(Protocol):
    def fileno(self) -> int: ...

    def close(self) -> None: ...


class DescriptorPort:
    """Goes straight to the file descriptor, which is several times faster than pyserial's read."""

    def __init__(self, device: _HasDescriptor, name: str) -> None:
        self._device, self._name = device, name
        self._descriptor = device.fileno()
        os.set_blocking(self._descriptor, False)

    def read(self, timeout: float) -> bytes:
        try:
            if not select.select((self._descriptor,), (), (), timeout)[0]:
                return b""
            if data := os.read(self._descriptor, 4096):
                return data
        except BlockingIOError:
            return b""
        except OSError as error:
            raise LinkError(f"{self._name} has closed: {error.strerror}") from error
        raise LinkError(f"{self._name} has closed")

    def write(self, data: bytes) -> None:
        while data:
            try:
                data = data[os.write(self._descriptor, data) :]
            except BlockingIOError:
                if not select.select((), (self._descriptor,), (), _WRITE_PATIENCE)[1]:
                    raise LinkError(f"{self._name} takes no more bytes") from None
            except OSError as error:
                raise LinkError(f"{self._name} has closed: {error.strerror}") from error

    def fileno(self) -> int:
        return self._descriptor

    def close(self) -> None:
        self._device.close()


class _PyserialPort:
    def __init__(self, port: serial.SerialBase, name: str) -> None:
        self._port, self._name = port, name

    def read(self, timeout: float) -> bytes:
        try:
            data = self._port.read(1)
            while len(data) < 4096 and (waiting := self._port.in_waiting):  # type: ignore[attr-defined]
                data += self._port.read(waiting)
        except OSError as error:
            raise LinkError(f"{self._name} has closed: {error}") from error
        return data

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise LinkError(f"{self._name} has closed: {error}") from error

    def close(self) -> None:
        self._port.close()


def _has_descriptor(port: serial.SerialBase) -> bool:
    try:
        return port.fileno() >= 0
    except OSError:
        return False


def _why_not_open(error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number == errno.ENOENT:
        return "there is no such device. `python -m serial.tools.list_ports` lists those there are"
    # Windows opens every port exclusively, and denies access to a second opener.
    if number in (errno.EWOULDBLOCK, errno.EBUSY) or "Access is denied" in str(error):
        return IN_USE
    if number == errno.EACCES:
        return "permission denied. Add yourself to the `dialout` group, then log in again"
    if "Inappropriate ioctl" in str(error):
        return "it is not a serial device"
    return str(error)
