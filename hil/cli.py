"""`sailgnc`: the bench's commands, joined with the ground's."""

from pathlib import Path
from typing import Annotated

import typer

from gnc.line import DEFAULT_BAUD
from ground import cli as ground
from ground.console import FAILED, Force, Json, Scenario, progress_bar, reporting_errors, show, warn

Port = Annotated[
    str | None,
    typer.Option(help="A serial device or pyserial URL. Without it, a local board is started."),
]
Baud = Annotated[int, typer.Option(min=50, help="Bits per second.")]


def fly(
    scenario: Scenario,
    port: Port = None,
    baud: Baud = DEFAULT_BAUD,
    out: Annotated[
        Path | None, typer.Option(help="The run folder. Default: new, in runs/.")
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Design, upload, fly over serial, and check every command."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Reading the scenario", 0, 0)
        from ground.scenario.load import load_mission
        from hil import harness

        mission = load_mission(scenario)
        flight = harness.fly(
            mission, out, port=port, baud=baud, force=force, progress=progress, warn=warn
        )
    show(as_json, flight.summary(), flight.describe())
    raise typer.Exit(0 if flight.passed else FAILED)


def campaign(
    scenario: Scenario,
    out: Annotated[Path | None, typer.Option(help="The folder. Default: new, in runs/.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Fly many times in process, as the scenario's [campaign] table asks."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Reading the scenario", 0, 0)
        from ground.scenario.load import read_scenario
        from hil.campaign.run import run_campaign

        findings = run_campaign(read_scenario(scenario), out, force=force, progress=progress)
    show(as_json, findings.summary(), findings.describe())


app = typer.Typer(
    help="Onboard guidance for solar sails, and the tools that prove it.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (fly, ground.plan, ground.controllability, ground.design, campaign, ground.examples):
    app.command()(command)


def main() -> None:
    app(prog_name="sailgnc")


if __name__ == "__main__":
    main()
