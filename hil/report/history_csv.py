"""history.csv: the mean elements or tracking errors by which a flight was judged."""

from pathlib import Path

import numpy as np

from gnc.records import Array
from ground.errors import InputError
from ground.files import replacing
from ground.formats.text import read_text
from hil.judge.judge import History

FILE_NAME = "history.csv"
_MOST_BYTES = 4 << 20


def write_history(history: History, path: Path) -> None:
    columns = {"time_s": history.times, **history.series}
    with replacing(path) as scratch:
        table = np.column_stack(list(columns.values()))
        np.savetxt(scratch, table, "%.13g", ",", header=",".join(columns), comments="")


def read_history(path: Path) -> dict[str, Array]:
    """By column."""
    try:
        header, *lines = read_text(path, _MOST_BYTES).splitlines()
        table = np.array([line.split(",") for line in lines], float)
        columns = dict(zip(header.split(","), table.T, strict=True))
        if (np.diff(columns["time_s"]) >= 0).all():
            return columns
    except (ValueError, KeyError):
        pass
    raise InputError(f"{path}: this is not the table that the flight wrote. Remove it to go on.")
