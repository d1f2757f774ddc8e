"""The run folder and the files in it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ground.earlier_runs import FLIGHT_RESULTS, clear_earlier_run
from ground.errors import InputError
from ground.files import write_atomically
from hil import recording
from hil.board.estimates import EstimateLog
from hil.flight.result import Flight
from hil.report.ephemerides import write_aem, write_oem
from hil.report.history_csv import write_history
from hil.report.junit import JunitCase, junit_xml, verdict_of
from hil.report.steps_csv import write_csv


@contextmanager
def open_recording(folder: Path) -> Iterator[BinaryIO]:
    """Also clears an earlier run's results, which would no longer describe the recording."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        clear_earlier_run(folder)
        for name in FLIGHT_RESULTS:  # a run whose recording was removed is not known by it
            (folder / name).unlink(missing_ok=True)
        with (folder / recording.FILE_NAME).open("wb") as file:
            yield file
    except OSError as error:
        raise InputError(
            f"cannot write in {folder}: {error.strerror}. What was recorded is kept."
        ) from error


def write_results(flight: Flight, estimates: EstimateLog) -> None:
    from hil.report.page import report_html

    report, summary, junit, table, history, oem, aem = map(flight.folder.joinpath, FLIGHT_RESULTS)
    write_atomically(summary, json.dumps(flight.summary(), indent=2) + "\n")
    cases = [JunitCase(c.name, verdict_of(c.passed), c.account) for c in flight.checks]
    write_atomically(junit, junit_xml(flight.mission.name, cases))
    write_csv(flight, estimates, table)
    write_history(flight.history, history)
    if flight.mission.is_inertial:
        write_oem(flight, oem)
        write_aem(flight, aem)
    write_atomically(report, report_html(flight))
