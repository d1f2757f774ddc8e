"""A serial port that damages frames, in both directions."""

from gnc.link.framing import FrameReader
from gnc.link.serial_port import SerialPort
from ground.mission.common import Mission
from hil.faults.schedule import Schedule

KINDS = ("flip-bit", "drop-byte", "lose-frame", "repeat-frame", "delay-frame", "console-text")

_CONSOLE_TEXT = b"\r\n[  712.402] hwmon hwmon1: Undervoltage detected!\r\nlogin: "


class FaultyPort:
    def __init__(self, serial_port: SerialPort, mission: Mission) -> None:
        self.serial_port = serial_port
        self._frames = FrameReader()
        self._delayed = {"out": b"", "in": b""}
        self.schedule = Schedule(mission, KINDS)
        self.step = -1

    def begin_phase(self, mission: Mission) -> None:
        """After the last step of the one before."""
        last, self.schedule = self.schedule, Schedule(mission, KINDS)
        self.schedule.carry_on(last, self.step + 1)
        self.step = -1

    def read(self, timeout: float) -> bytes:
        frames = self._frames.feed(self.serial_port.read(timeout))
        return b"".join(self._spoil(b"\0" + frame + b"\0", "in") for frame in frames)

    def write(self, data: bytes) -> None:
        self.serial_port.write(self._spoil(data, "out"))

    def close(self) -> None:
        self.serial_port.close()

    def _spoil(self, frame: bytes, way: str) -> bytes:
        late, self._delayed[way] = self._delayed[way], b""
        for fault in self.schedule.at_frame(self.step):
            place = self.schedule.chance.randrange(len(frame) or 1)
            before = frame[:place]
            byte = frame[place : place + 1]
            after = frame[place + 1 :]
            match fault.kind:
                case "flip-bit":
                    mask = 1 << self.schedule.chance.randrange(8)
                    frame = before + bytes(b ^ mask for b in byte) + after
                case "drop-byte":
                    frame = before + after
                case "lose-frame":
                    frame = b""
                case "repeat-frame":
                    frame *= 2
                case "delay-frame":  # until after the next one
                    frame, self._delayed[way] = b"", frame
                case "console-text":
                    frame = before + _CONSOLE_TEXT + byte + after
        return frame + late
