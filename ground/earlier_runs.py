"""Clearing a folder of what an earlier command wrote, so that it describes one run alone.

Each kind of output is known by a file that only it has. Without that, nothing is taken for ours.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from ground.errors import InputError

_PAGE = ("report.html", "summary.json")
FLIGHT_RESULTS = (*_PAGE, "junit.xml", "steps.csv", "history.csv", "trajectory.oem", "attitude.aem")
SUITE_RESULTS = ("index.html", "junit.xml", "summary.json")
CASE_LOG, CAMPAIGN_FOLDER = "suite.log", "campaign"  # in the folder of each scenario of a suite
_OUTPUTS = {
    "recording.sail": FLIGHT_RESULTS,
    "journal.jsonl": (*_PAGE, "results.csv", "junit.xml"),
    "libsailgnc.a": (
        "sailgnc.h", "sailgnc_link.h", "table.c", "table.bin", "table-[0-9]*.bin", "firmware.elf",
        "table-phase-[0-9]*.bin", "sailgnc-board", "example", "example.c", "Makefile",
    ),
    "sailgnc.fmu": (),
}  # fmt: skip
_PORTS = Path(__file__).parent / "export" / "c"


def clear_earlier_run(folder: Path, keep: Collection[str] = ()) -> None:
    """The user's own files stay, and so do the names in `keep`."""
    try:
        if is_suite := _summary_has(folder, "cases"):
            _clear_cases(folder)
        for path in [*_earlier_files(folder), *map(folder.joinpath, SUITE_RESULTS * is_suite)]:
            if path.name not in keep and not path.is_dir():
                path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot clear {error.filename}: {error.strerror}.") from error


def _earlier_files(folder: Path) -> Iterator[Path]:
    """Each marker comes last, so that a clearing that is cut short can be finished."""
    if _summary_has(folder, "differing_keys"):
        yield from (folder / name for name in _PAGE)
    if (folder / "libsailgnc.a").exists():
        yield from _unedited_port_files(folder)
    for marker, patterns in _OUTPUTS.items():
        if (folder / marker).exists():
            for pattern in (*patterns, marker):
                yield from folder.glob(pattern)


def _clear_cases(suite: Path) -> None:
    for log in list(suite.glob(f"*/{CASE_LOG}")):
        folders = log.parent / CAMPAIGN_FOLDER, log.parent
        for folder in folders:
            clear_earlier_run(folder)
        log.unlink()
        for folder in folders:
            with suppress(OSError):  # it holds the user's own files, or was never made
                folder.rmdir()


def _summary_has(folder: Path, key: str) -> bool:
    summary = folder / "summary.json"
    return summary.is_file() and f'\n  "{key}": '.encode() in summary.read_bytes()


def _unedited_port_files(folder: Path) -> Iterator[Path]:
    """Users adapt these to their own boards."""
    for shipped in _PORTS.glob("*/*"):
        if (path := folder / shipped.name).is_file() and path.read_bytes() == shipped.read_bytes():
            yield path
