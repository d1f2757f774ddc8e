"""The process that runs one scenario. It is asked to stop by the end of its standard input.

So it also stops if the suite is killed. It imports little before that is looked after.
"""

import _thread
import os
import pickle
import signal
import sys
import threading
import time
from typing import BinaryIO

from ground.interrupts import stopping_on_interrupt

STOPPING_SECONDS = 10.0  # to end a flight between two steps, and to write what there is of it


def _interrupt() -> None:
    if sys.platform == "win32":
        _thread.interrupt_main()
    else:  # a real signal also ends a wait
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


def _stop_at_end_of(requests: BinaryIO) -> None:
    os.read(requests.fileno(), 1)
    for _ in range(2):  # a flight lets the first wait for the end of its step
        _interrupt()
        time.sleep(STOPPING_SECONDS / 2)
    time.sleep(STOPPING_SECONDS)  # a suite that is still there kills it sooner, with its boards
    os._exit(1)


def main() -> None:
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # each worker has one core
    signal.signal(signal.SIGINT, signal.default_int_handler)  # even if the suite ignores it
    requests = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # for a law that reads its input
    with stopping_on_interrupt():
        from hil.flight.garbage import collect_less

        collect_less()
        request = pickle.load(requests)
        threading.Thread(target=_stop_at_end_of, args=[requests], daemon=True).start()
        from ground.files import write_atomically
        from hil.suite.scenario_run import ScenarioRun

        outcome = ScenarioRun(request.scenario, request.folder, request.options).run()
    write_atomically(request.result_file, pickle.dumps(outcome))


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("sailgnc: interrupted.")
