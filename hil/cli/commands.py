"""`sailgnc`: the bench's commands, joined with the ground's."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from gnc.link.serial_port import DEFAULT_BAUD
from ground import cli as ground
from ground.export.boards import BOARDS
from ground.files import check_plot_paths
from ground.output.console import (
    FAILED,
    INTERRUPTED,
    LINK_FAILED,
    Force,
    Json,
    Plot,
    Scenario,
    progress_bar,
    reporting_errors,
    show,
    warn,
)

Port = Annotated[
    str | None,
    typer.Option(help="A serial device or pyserial URL. Without it, a local board is started."),
]
Baud = Annotated[
    int | None,
    typer.Option(
        min=50, help=f"Default: {DEFAULT_BAUD}. A local board imitates it only if it is given."
    ),
]
Guidance = Annotated[
    str | None,
    typer.Option(metavar="MODULE:NAME", help="Your own law, compiled or in plain Python."),
]
BoardName = Annotated[
    str | None,
    typer.Option(metavar="NAME", help=f"Export the core and run it: {', '.join(BOARDS)}."),
]


def fly(
    scenario: Scenario,
    port: Port = None,
    baud: Baud = None,
    out: Annotated[
        Path | None, typer.Option(help="The run folder. Default: new, in runs/.")
    ] = None,
    speed: Annotated[
        float | None, typer.Option(help="Pace it at this many times real time.")
    ] = None,
    guidance: Guidance = None,
    board: BoardName = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Design, upload, fly over serial, and check every command."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Reading the scenario", 0, 0)
        from ground.laws.own import guidance_changes
        from ground.scenario.load import read_scenario
        from hil import harness
        from hil.board.targets import Target
        from hil.flight import over_link

        check_plot_paths(force, plot)
        source = read_scenario(scenario)
        changes = guidance_changes(guidance, source.path.parent, must_compile=bool(board))
        mission = source.mission(changes | ({} if speed is None else {"bench.speed": speed}))
        target = Target(port, baud, guidance, board=board)
        flight = harness.fly(mission, out, target=target, force=force, progress=progress, warn=warn)
        if plot:
            from ground.output.pictures import save_charts
            from hil.report.flight_charts import flight_charts, flight_marks

            save_charts(flight_charts(flight), plot, flight_marks(flight))
    show(as_json, flight.summary(), flight.describe())
    if flight.ending == over_link.INTERRUPTED:
        raise typer.Exit(INTERRUPTED)
    raise typer.Exit(0 if flight.passed else FAILED)


def replay(
    run: Annotated[Path, typer.Argument(help="A run's folder.")],
    port: Port = None,
    baud: Baud = None,
    tolerance: Annotated[
        float | None, typer.Option(min=0, help="Default: the run's agreement_rad.")
    ] = None,
    guidance: Guidance = None,
    board: BoardName = None,
    as_json: Json = False,
) -> None:
    """Send a recorded run to a board again, and compare the commands."""
    with reporting_errors(as_json), progress_bar() as progress:
        from hil.board.targets import Target
        from hil.flight.replay import replay_run

        target = Target(port, baud, guidance, board=board)
        result = replay_run(run, target=target, tolerance=tolerance, progress=progress)
    show(as_json, asdict(result), result.describe())
    raise typer.Exit(FAILED if result.first_difference else 0)


def compare(
    runs: Annotated[list[Path], typer.Argument(metavar="RUN RUN...", help="Flights' folders.")],
    out: Annotated[
        Path | None, typer.Option(help="An .html file or a folder. Default: new, in runs/.")
    ] = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Set flights side by side: outcomes, curves and keys."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Reading the runs", 0, 0)
        from hil.report.compare import compare_runs

        check_plot_paths(force, plot)
        found = compare_runs(runs, out, force=force)
        if plot:
            from ground.output.pictures import save_charts

            save_charts([found.chart], plot)
    warn(*found.warnings)
    show(as_json, found.summary(), found.describe())


def doctor(
    port: Annotated[str, typer.Option(help="A serial device or pyserial URL.")],
    baud: Annotated[int, typer.Option(min=50, help="The speed to try first.")] = DEFAULT_BAUD,
    as_json: Json = False,
) -> None:
    """Find out why a board does not answer."""
    with reporting_errors(as_json):
        from hil.board.doctor import diagnose

        diagnosis = diagnose(port, baud)
    show(as_json, asdict(diagnosis), [f"{diagnosis.trouble or 'ok'}: {diagnosis.message}."])
    raise typer.Exit(LINK_FAILED if diagnosis.trouble else 0)


def campaign(
    scenario: Scenario,
    out: Annotated[Path | None, typer.Option(help="The folder. Default: new, in runs/.")] = None,
    scheduler: Annotated[str | None, typer.Option(help="A dask scheduler's URL.")] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=512, help="Default: one a core, if that is sooner.")
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Carry on in the --out folder.")] = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Fly many times in process, as the scenario's [campaign] table asks."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Reading the scenario", 0, 0)
        from ground.scenario.load import read_scenario
        from hil.campaign.run import run_campaign

        findings = run_campaign(
            read_scenario(scenario),
            out,
            scheduler=scheduler,
            workers=workers,
            resume=resume,
            force=force,
            progress=progress,
            warn=warn,
        )
    show(as_json, findings.summary(), findings.describe())
    if findings.failure:
        typer.echo(f"sailgnc: {findings.failure.rstrip('.')}.", err=True)
        raise typer.Exit(FAILED)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("sailgnc", version("sailgnc"))
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Onboard guidance for solar sails, and the tools that prove it."""


app = typer.Typer(
    callback=_options,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    fly,
    ground.plan,
    ground.controllability,
    ground.design,
    ground.export,
    ground.xtce,
    campaign,
    compare,
    replay,
    doctor,
    ground.examples,
):
    # A summary that is given is wrapped. One that is taken from the docstring is cut short.
    app.command(short_help=command.__doc__)(command)
