"""`sailgnc`: the bench's commands, joined with the ground's."""

from pathlib import Path
from typing import Annotated

import typer

from ground import cli as ground
from ground.files import check_plot_paths
from ground.output.console import (
    FAILED,
    INTERRUPTED,
    Force,
    Guidance,
    Json,
    Plot,
    Scenario,
    progress_bar,
    reporting_errors,
    show,
    tell,
    warn,
)
from hil.cli.boards import BoardName, PlantName, doctor, fly, replay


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


def explain(
    run: Annotated[Path, typer.Argument(help="A run's folder.")],
    step: Annotated[int, typer.Option(metavar="N", help="The step's number, from 0.")],
    guidance: Guidance = None,
    as_json: Json = False,
) -> None:
    """Show what the board knew and wanted in one step, and which limits changed that."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Reading the run", 0, 0)
        from hil.explain.step import explain_step

        found = explain_step(run, step, guidance=guidance, progress=progress)
    show(as_json, found.summary(), found.describe())


def campaign(
    scenario: Scenario,
    out: Annotated[Path | None, typer.Option(help="The folder. Default: new, in runs/.")] = None,
    scheduler: Annotated[str | None, typer.Option(help="A dask scheduler's URL.")] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=512, help="Default: one a core, if that is sooner.")
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Carry on in the --out folder.")] = False,
    min_success: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Fail if fewer of the runs succeed.")
    ] = None,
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
            min_success=min_success,
            progress=progress,
            warn=warn,
        )
    show(as_json, findings.summary(), findings.describe())
    if findings.failure:
        typer.echo(f"sailgnc: {findings.failure.rstrip('.')}.", err=True)
    raise typer.Exit(0 if findings.passed else FAILED)


def suite(
    paths: Annotated[
        list[str] | None,
        typer.Argument(metavar="PATH...", help="Scenarios, folders of them, or examples' names."),
    ] = None,
    examples: Annotated[bool, typer.Option("--examples", help="Add every example.")] = False,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit here.")] = None,
    out: Annotated[Path | None, typer.Option(help="The folder. Default: new, in runs/.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Default: one a core.")] = None,
    max_seconds: Annotated[float, typer.Option(help="For each scenario.")] = 3600.0,
    guidance: Guidance = None,
    board: BoardName = None,
    plant: PlantName = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Run many scenarios in parallel, with one JUnit file and one index page."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Finding the scenarios", 0, 0)
        from hil.suite.case import FlyOptions
        from hil.suite.run import run_suite

        result = run_suite(
            paths or (),
            out,
            examples=examples,
            junit=junit,
            options=FlyOptions(guidance, board, plant),
            workers=workers,
            max_seconds=max_seconds,
            force=force,
            progress=progress,
            warn=warn,
            announce=lambda case, end: tell(f"{end.verdict}  {case.name} ({end.seconds:.1f} s)"),
        )
    show(as_json, result.summary(), result.describe())
    if result.is_interrupted:
        raise typer.Exit(INTERRUPTED)
    raise typer.Exit(0 if result.passed else FAILED)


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
    suite,
    compare,
    explain,
    replay,
    doctor,
    ground.examples,
):
    # A summary that is given is wrapped. One that is taken from the docstring is cut short.
    app.command(short_help=command.__doc__)(command)
