"""The ground's commands. Each imports what it needs when it runs, so that --help is quick."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ground.console import FAILED, Force, Json, Scenario, progress_bar, reporting_errors, show


def plan(scenario: Scenario, as_json: Json = False) -> None:
    """Find the optimal control over the scenario's first orbit."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Planning (slow only the first time)", 0, 0)
        from ground.design.one_orbit import solve_orbit
        from ground.design.posing import first_orbit_problem
        from ground.scenario.load import load_mission

        result = solve_orbit(first_orbit_problem(load_mission(scenario)))
    show(as_json, asdict(result), result.describe())
    raise typer.Exit(FAILED if result.status == "not-converged" else 0)


def design(
    scenario: Scenario,
    out: Annotated[Path | None, typer.Option(help="Write the flight table here.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Design the mission and build its flight table."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Designing", 0, 0)
        from ground.files import refuse_to_overwrite, write_atomically
        from ground.scenario.load import load_mission
        from ground.tables import flight_table

        if out:
            refuse_to_overwrite(out, force)
        table = flight_table(load_mission(scenario))
        image = table.to_bytes()
        if out:
            write_atomically(out, image)
    result = {"law": table.law, "table_bytes": len(image), "table": out and str(out)}
    show(as_json, result, [f"{key:<14}{value}" for key, value in result.items() if value])


def examples(
    name: Annotated[str | None, typer.Argument(help="The example to copy out.")] = None,
    out: Annotated[Path | None, typer.Option(help="A folder, or a .toml file.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """List the bundled examples, or copy one out to edit."""
    from ground.scenario.catalogue import copy_example, list_examples

    with reporting_errors(as_json):
        if name is None:
            titles = list_examples()
            show(as_json, {"examples": titles}, [f"{n:<28}{t}" for n, t in titles.items()])
        else:
            files = [str(path) for path in copy_example(name, out, force)]
            show(as_json, {"files": files}, [f"Wrote {file}" for file in files])
