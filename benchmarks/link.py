"""A whole exchange with the board beside an echo, and what each law costs."""

import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from time import perf_counter

import psutil

from benchmarks.timing import compare, fastest, note, readable
from gnc.link.packets import pack
from gnc.messages.protocol import Kind
from gnc.messages.step import Command
from ground.designing import design_mission
from ground.scenario.load import load_mission
from hil.board.link import BoardLink
from hil.board.local_board import LocalBoard
from hil.board.processes import BOARD_COMMAND
from hil.flight.in_process import Simulation
from hil.harness import fly

_EXCHANGES, _ROUNDS = 300, 30
_ECHO = """
import os, serial, sys, tty
heard, reply, port = int(sys.argv[1]), bytes(int(sys.argv[2])), serial.Serial(sys.argv[5])
read, write = port.read, port.write
if sys.argv[3] == "bare":
    os.set_blocking(port.fd, True)
    tty.setraw(port.fd)
    read, write = lambda count: os.read(port.fd, count), lambda data: os.write(port.fd, data)
write(b"!")
while True:
    left = heard
    while left:
        left -= len(read(left))
    write(reply)
"""
# Our board reads its descriptor and bypasses pyserial, so one peer does too.
_PEERS = ("bare", "pyserial")
_LAWS = {
    "per-orbit": "acs3-raise-circular",
    "per-orbit, with drag": "leo-raise-circular",
    "the demo, with the filter": "acs3-full-world",
    "local, with drag": "acs3-drag-steering",
    "lqr, with blades": "l1-heliogyro",
    "mapping": "l1-mapping",
    "mpc": "l1-mpc",
}


def _echo(stack: ExitStack, kind: str, out: bytes, back: int) -> Callable[[], None]:
    """Exchanges of the same sizes as ours, with a process that computes nothing."""
    command = [sys.executable, "-c", _ECHO, str(len(out)), str(back), kind]
    peer = stack.enter_context(closing(LocalBoard(command)))
    while not peer.read(1):
        pass

    def exchanges() -> None:
        for _ in range(_EXCHANGES):
            peer.write(out)
            heard = 0
            while heard < back:
                heard += len(peer.read(1))

    return exchanges


def main() -> None:
    mission = load_mission("acs3-raise-circular")
    design = design_mission(mission)
    simulation = Simulation(mission, design)
    states = []
    for _ in range(_EXCHANGES * (_ROUNDS + 1)):
        simulation.fly_step()
        states.append(simulation.core.state.tobytes())
    out = pack(Kind.STATE, 0, states[0])
    back = len(pack(Kind.COMMAND, 0, bytes(Command.dtype.itemsize + 4)))
    waiting = iter(states)
    started = perf_counter()
    with closing(LocalBoard(BOARD_COMMAND)) as board:
        link = BoardLink(board)
        link.greet()
        link.upload(design.table.to_bytes())
        note("Board start-up, to a flying table", readable(perf_counter() - started))
        with ExitStack() as stack:
            echoes = [_echo(stack, kind, out, back) for kind in _PEERS]
            ours, *theirs = fastest(
                lambda: [link.exchange(next(waiting)) for _ in range(_EXCHANGES)],
                *echoes,
                rounds=_ROUNDS,
                clock=perf_counter,
            )
        for kind, peer in zip(_PEERS, theirs, strict=True):
            compare(
                "A state-to-command exchange", ours / _EXCHANGES, f"{kind} echo", peer / _EXCHANGES
            )
        note(
            "Board's resident memory",
            f"{psutil.Process(board.process.pid).memory_info().rss / 1e6:.0f} MB",
        )
    for law, example in _LAWS.items():
        with tempfile.TemporaryDirectory() as folder:
            times = fly(load_mission(example), Path(folder)).statistics.compute_time
        figures = (readable(t) for t in (times.quantile(0.5), times.quantile(0.999), times.worst))
        note(f"Step of {law}", "median {}, 99.9th percentile {}, worst {}".format(*figures))
