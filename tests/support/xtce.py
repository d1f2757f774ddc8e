"""Packets made by the product's own encoders, each with the values that XTCE should find in it."""

import zlib
from pathlib import Path

import numpy as np

from gnc.events import Event, Mode
from gnc.link import packets
from gnc.link.framing import decode_frame
from gnc.messages.layout import LAYOUTS
from gnc.messages.protocol import COMPUTE_TIME, GREETING, OFFSET, SUMMARY, USE, BoardFlag, Kind, Use
from hil import Recording

STORED = Path(__file__).parents[1] / "stored"
RUNS = {1: STORED / "format-1" / "per-orbit.sail", 2: STORED / "format-2" / "per-orbit.sail"}
_PARTS = {"quaternion": "wxyz", "cyclic": "cs"}


def packet(name, payload, values, number=0x2A5B):
    """Its container's name, its bytes without COBS, and its values."""
    kind = Kind[name.removesuffix("_V1").removesuffix("_V2")]
    data = decode_frame(packets.pack(kind, number, payload).strip(b"\0"))
    header = {"VERSION": 0, "TYPE": int(kind < 0x80), "SEC_HDR_FLG": 0, "PKT_APID": kind.value}
    header |= {"SEQ_FLGS": 3, "SRC_SEQ_CTR": number, "PKT_LEN": len(data) - 7}
    return name, data, header | values | {"CRC": zlib.crc32(data[:-4])}


def record_values(group, record):
    values = {}
    for field in record.dtype.names:
        name, value = f"{group}_{field}", record[field].tolist()
        if field == "events":
            values |= {f"{name}_{e.name.lower()}": "SET" if value & e else "CLEAR" for e in Event}
        elif isinstance(value, list):
            parts = _PARTS.get(field, "xyz" if len(value) < 4 else "12345678")
            values |= {f"{name}_{part}": one for part, one in zip(parts, value, strict=False)}
        else:
            values[name] = Mode(value).name if field == "mode" else value
    return values


def step_packets(version, state, command, seconds=0.25):
    told = record_values("command", command)
    timed = command.tobytes() + COMPUTE_TIME.pack(seconds)
    return [
        packet(f"STATE_V{version}", state.tobytes(), record_values("state", state)),
        packet(f"COMMAND_V{version}", timed, told | {"compute_time": float(np.float32(seconds))}),
        packet(f"SAFE_COMMAND_V{version}", command.tobytes(), told),
    ]


def flown_packets(version, most=40):
    steps = np.concatenate(list(Recording(RUNS[version]).steps()))
    return [
        one
        for step in steps[:: -(-len(steps) // most)]
        for one in step_packets(version, step["state"], step["command"], step["compute_time"])
    ]


def filled_packets():
    """A flight leaves many fields at zero. Here they all differ, and each event is raised alone."""
    random, made = np.random.default_rng(1), []
    for index, event in enumerate(Event):
        messages = LAYOUTS[1 + index % 2]
        state, command = np.zeros((), messages.state), np.zeros((), messages.command)
        for record in (state, command):
            for name in record.dtype.names:
                kind = record.dtype[name]
                span = (-9, 9) if kind.base.kind == "f" else (0, 2 ** (8 * kind.itemsize - 2))
                record[name] = random.uniform(*span, kind.shape)
        command["mode"], command["events"] = index % len(Mode), event
        made += step_packets(messages.version, state, command)
    return made


def other_packets():
    offset, data = OFFSET.pack(70_000), bytes(range(256)) * 4
    image = {"image_size": 1000, "image_crc": 0xCBF43926}
    summary = SUMMARY.pack(*image.values())
    use = summary + USE.pack(0xF0010203, Use.MEMORY)
    used = image | {"use_token": 0xF0010203, "use_kind": "MEMORY"}
    sizes = {"version": 2, "state_bytes": 168, "command_bytes": 240}
    hello = {f"hello_{name}": size for name, size in sizes.items()} | {"hello_reserved": 0}
    ready = {f"ready_{name}": size for name, size in sizes.items()}
    ready |= {"ready_flags_our_core": "SET", "ready_flags_exported": "CLEAR"}
    greeting = GREETING.pack(*LAYOUTS[2].greeting, BoardFlag.OUR_CORE)
    return [
        packet("HELLO", GREETING.pack(*LAYOUTS[2].greeting, 0), hello),
        packet("IMAGE_BEGIN", summary, image),
        packet("IMAGE_CHUNK", offset + data, {"chunk_offset": 70_000, "chunk_data": data}),
        packet("IMAGE_USE", use, used),
        packet("GO_SAFE", (2**40 + 5).to_bytes(8, "little"), {"safe_before_step": 2**40 + 5}),
        packet("RESTART", b"", {}),
        packet("READ_MEMORY", offset, {"read_offset": 70_000}),
        packet("READ_STACK", b"", {}),
        packet("READY", greeting + "a µC".encode(), ready | {"ready_description": "a µC"}),
        packet("READY", greeting, ready | {"ready_description": ""}),
        packet("IMAGE_HELD", offset, {"held_bytes": 70_000}),
        packet("IMAGE_IN_USE", use, used),
        packet("RESTARTED", b"", {}),
        packet("WORKING", b"", {}),
        packet("MEMORY_CHUNK", offset + data[:9], {"memory_size": 70_000, "memory_data": data[:9]}),
        packet("STACK_USED", offset, {"stack_used": 70_000}),
        packet("REFUSED", b"no table is active", {"refused_reason": "no table is active"}),
    ]


def without_spares(values):
    return {name: value for name, value in values.items() if "_spare_" not in name}
