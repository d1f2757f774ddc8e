"""The commands that talk to one board."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from gnc.link.serial_port import DEFAULT_BAUD
from ground.export.boards import BOARDS
from ground.files import check_plot_paths
from ground.output.console import (
    FAILED,
    INTERRUPTED,
    LINK_FAILED,
    Force,
    Guidance,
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
PlantName = Annotated[
    str | None,
    typer.Option(metavar="MODULE:NAME", help="Your own simulator as the truth, or basilisk."),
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
    plant: PlantName = None,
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
        from hil.plant.choice import choose_plant

        check_plot_paths(force, plot)
        source = read_scenario(scenario)
        changes = guidance_changes(guidance, source.path.parent, must_compile=bool(board))
        mission = source.mission(changes | ({} if speed is None else {"bench.speed": speed}))
        target = Target(port, baud, guidance, board=board)
        chosen = choose_plant(mission, plant, [source.path.parent])
        flight = harness.fly(
            mission, out, target=target, force=force, plant=chosen, progress=progress, warn=warn
        )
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
