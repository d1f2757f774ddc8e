"""What every command shares: its arguments, its output, and its exit status."""

import json
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import Annotated, Any

import typer

from gnc.law_errors import LawError
from gnc.link.serial_port import LinkError
from ground.errors import InputError, SolverError
from ground.interrupts import stopping_on_interrupt
from ground.output.progress_lines import ProgressLines
from ground.progress import Progress, listening

FAILED = 1
BAD_INPUT = 2
LINK_FAILED = 3
INTERRUPTED = 130

Scenario = Annotated[str, typer.Argument(help="A TOML file, or the name of a bundled example.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite what is there.")]
Guidance = Annotated[
    str | None,
    typer.Option(
        "--own",
        "--guidance",
        metavar="MODULE:NAME",
        help="Your own law, controller or estimator; or several, with commas between.",
    ),
]
Plot = Annotated[Path | None, typer.Option(help="Save a plot here, as .png, .svg or .pdf.")]

_STATUSES = {InputError: BAD_INPUT, LawError: FAILED, LinkError: LINK_FAILED, SolverError: FAILED}


@contextmanager
def reporting_errors(as_json: bool) -> Iterator[None]:
    """Turn an error that the user can mend into one message and an exit status."""
    try:
        with stopping_on_interrupt():
            yield
    except KeyboardInterrupt:
        print("sailgnc: interrupted.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    except tuple(_STATUSES) as error:
        message = str(error).rstrip(".") + ("" if str(error).endswith("?") else ".")
        print(f"sailgnc: {message}", file=sys.stderr)
        if as_json:
            print(json.dumps({"error": message}))
        status = next(status for kind, status in _STATUSES.items() if isinstance(error, kind))
        raise typer.Exit(status) from None


def show(as_json: bool, result: dict[str, Any], lines: list[str]) -> None:
    text = json.dumps(result, allow_nan=False) if as_json else "\n".join(map(_printable, lines))
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def tell(line: str) -> None:
    """Of work under way, on standard error."""
    print(_printable(line), file=sys.stderr)


def warn(*warnings: str) -> None:
    for warning in warnings:
        print(f"sailgnc: warning: {warning}.", file=sys.stderr)


def brief(value: Any, digits: int = 9) -> str:
    """A result's value, with its numbers to a readable length."""
    if isinstance(value, dict):
        return ", ".join(f"{key} {brief(part, digits)}" for key, part in value.items())
    if isinstance(value, list | tuple):
        return f"[{', '.join(brief(part, digits) for part in value)}]"
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def in_columns(rows: list[list[str]]) -> list[str]:
    """A line for each row, with the cells aligned. A row may be short."""
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def days_and_date(days: float, date: str) -> str:
    """A time from the epoch, and the ISO date that it leads to."""
    return f"{days:,.2f} days, to {date[:16].replace('T', ' ')} UTC"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """On standard error, where any design shows its progress too. A file gets only the latter."""
    from rich.console import Console
    from rich.progress import BarColumn, TaskProgressColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    if not console.is_terminal:
        with closing(ProgressLines()) as lines, listening(lines.note):
            yield lines.pause
        return
    columns = "{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Bar(*columns, console=console, transient=True) as bar:

        def update(stage: str, done: int, total: int) -> None:
            if not bar.tasks or bar.tasks[0].description != stage:
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(stage, total=total or None)
            bar.update(bar.task_ids[0], completed=done)

        with listening(update):
            yield update


def _printable(line: str) -> str:
    """A name from a file must not be able to drive the terminal."""
    return "".join(character if character.isprintable() else "\ufffd" for character in line)
