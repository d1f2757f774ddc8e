"""The ground's commands. Each imports what it needs when it runs, so that --help is quick."""

import shlex
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import ground
from ground.export.boards import BOARDS, FMU
from ground.files import check_plot_paths, refuse_to_overwrite, write_atomically
from ground.output.console import (
    FAILED,
    Force,
    Guidance,
    Json,
    Plot,
    Scenario,
    brief,
    days_and_date,
    in_columns,
    progress_bar,
    reporting_errors,
    show,
    warn,
)
from ground.output.deadline import deadline

if TYPE_CHECKING:
    from ground.mission.common import Mission

_PLOTTING_SECONDS = 2.0


class Method(StrEnum):
    FLIGHT = "flight"
    SOS = "sos"


def plan(
    scenario: Scenario,
    method: Annotated[
        Method, typer.Option(help="The board's planner, or the published one.")
    ] = Method.FLIGHT,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Find what the first orbit can gain in km and degrees, or whether it can be held."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Planning (slow only the first time)", 0, 0)
        from ground.design.plan.text import describe_plan

        check_plot_paths(force, plot)
        result = ground.plan_mission(mission := ground.load_mission(scenario), method.value)
        result.warnings.extend(_first_phase_only(mission))
        if plot:
            from ground.output.design_plots import plan_plot
            from ground.output.drawing import save_figure

            save_figure(plan_plot(result), plot)
    warn(*result.warnings)
    show(as_json, result.as_dict(), describe_plan(result))
    raise typer.Exit(FAILED if result.orbit_plan.status == "not-converged" else 0)


def controllability(
    scenario: Scenario,
    simplex: Annotated[
        bool, typer.Option("--simplex", help="Also run the constructive test.")
    ] = False,
    plot: Plot = None,
    map_file: Annotated[
        Path | None, typer.Option("--map", help="Save a map over γ2, γ3 and e here.")
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Find whether this sail can move this orbit every way."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Testing", 0, 0)
        from ground.design.controllability.verdict import construct_controls

        check_plot_paths(force, plot, map_file)
        mission = ground.load_mission(scenario)
        verdict = ground.assess_controllability(mission)
        result = asdict(verdict)
        lines = verdict.describe()
        if simplex:
            result["simplex_reached"] = reached = construct_controls(mission)
            lines.append(f"simplex    {'every corner reached' if reached else 'not reached'}")
        if plot or map_file:
            from ground.output.design_plots import force_set_plot, map_plot
            from ground.output.drawing import save_figure
        if plot:
            save_figure(force_set_plot(mission.sail, verdict.min_cone_angle_deg), plot)
        if map_file:
            save_figure(map_plot(lambda done, total: progress("Mapping", done, total)), map_file)
    warnings = [*mission.warnings, *_first_phase_only(mission)]
    warn(*warnings)
    show(as_json, result | {"warnings": warnings}, lines)


def design(
    scenario: Scenario,
    out: Annotated[Path | None, typer.Option(help="Write the flight table here.")] = None,
    max_seconds: Annotated[
        float | None,
        typer.Option(metavar="N", help="End by then, with the best design so far or status 1."),
    ] = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Design the mission and build its flight table."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Designing", 0, 0)
        with deadline(max_seconds, as_json, spare=_PLOTTING_SECONDS if plot else 0.0):
            from ground.regimes.design_plots import plot_paths, save_design_plots

            if out:
                refuse_to_overwrite(out, force)
            check_plot_paths(force, plot)
            mission = ground.load_mission(scenario)
            check_plot_paths(force, *(plot_paths(mission, plot) if plot else ()))
            made = ground.design_mission(mission)
        if plot:
            save_design_plots(mission, made, plot)
        image = made.table.to_bytes()
        if out:
            write_atomically(out, image)
    warn(*made.warnings)
    result = made.facts | {
        "law": made.table.law,
        "table_bytes": len(image),
        "table": out and str(out),
    }
    whole = {} if max_seconds is None else {"cut_short": False}
    show(as_json, whole | result | {"warnings": made.warnings}, _design_lines(result))
    raise typer.Exit(FAILED if result.get("failed_join") else 0)


def export(
    scenario: Scenario,
    board: Annotated[str, typer.Option(metavar="NAME", help=f"{', '.join(BOARDS)} or {FMU}.")],
    out: Annotated[Path, typer.Option(help="The folder to write.")],
    guidance: Guidance = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Build the flight core as a C library and as firmware, or as an FMU."""
    with reporting_errors(as_json), progress_bar() as progress:
        progress("Designing and building (slow only the first time)", 0, 0)
        from ground.laws.own import guidance_changes

        source = ground.read_scenario(scenario)
        mission = source.mission(guidance_changes(guidance, source.path.parent, must_compile=True))
        made = ground.export_mission(mission, board, out, force=force, warn=warn)
    result = asdict(made) | {"folder": str(made.folder), "program": str(made.program)}
    lines = [
        f"Exported {', '.join(made.laws)} for {board} to {made.folder}.",
        f"program  {made.program}",
        f"size     {made.code_bytes:,} bytes of code and {made.ram_bytes:,} of RAM, with at most"
        f" {made.stack_bytes:,} of stack",
        f"storage  {made.table_bytes:,} bytes for a table and {made.checkpoint_bytes:,} for a"
        " checkpoint",
        *(f"cFS      {limit}" for limit in made.cfs_limits),
        *[f"phases   {made.later_tables}"] * bool(made.later_tables),
        *[f"receiver {made.receiver}"] * bool(made.receiver),
        f"example  make -C {shlex.quote(str(made.folder))} run",
    ]
    if board == FMU:
        from ground.export.fmu.build import binary_platform

        lines[1:] = [
            f"FMU      {made.program}, for FMI 2.0 co-simulation",
            f"binary   for {binary_platform()} only",
            f"step     {mission.step:g} s, which is the longest communication step"
            + ". Close the attitude loop at a tenth of that" * bool(mission.attitude),
        ]
    show(as_json, result, lines)


def xtce(
    scenario: Annotated[
        str | None, typer.Argument(help="A TOML file or an example, whose law names the telemetry.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The file. Default: standard output.")] = None,
    for_openc3: Annotated[
        bool,
        typer.Option(
            "--openc3", help="Write an OpenC3 plugin's folder, or to a .txt file its definitions."
        ),
    ] = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Describe the link's packets for a ground system, in XTCE or as OpenC3 does."""
    with reporting_errors(as_json), progress_bar() as progress:
        from gnc.messages.layout import BASE
        from ground.export.xtce.containers import packet_containers
        from ground.export.xtce.document import xtce_document
        from ground.export.xtce.openc3 import openc3_definitions, plugin_files

        if out:
            refuse_to_overwrite(out, force)
        law, title, messages, warnings = None, "", BASE, list[str]()
        if scenario is not None:
            progress("Designing", 0, 0)
            from ground.export.xtce.mission_law import telemetry_law

            mission = ground.load_mission(scenario)
            law, warnings = telemetry_law(mission)
            title, messages = mission.name, mission.messages
        packets = packet_containers(law, messages)
        if for_openc3 and out and out.suffix.lower() in (".xtce", ".xml"):
            for_openc3 = False
            warnings.append(
                f"{out} holds XTCE, from which OpenC3 gets no telemetry. For OpenC3, give --out a"
                " folder or a .txt file"
            )
        document = xtce_document(packets, title, messages)
        text = openc3_definitions(packets, title) if for_openc3 else document
        if out and for_openc3 and out.suffix.lower() != ".txt":
            for name, content in plugin_files(text).items():
                write_atomically(out / name, content)
        elif out:
            write_atomically(out, text)
    warn(*warnings)
    result = {
        "file": out and str(out),
        "xtce": None if out else document,
        "openc3": text if for_openc3 and not out else None,
        "law": law and law.name,
        "packets": [packet.name for packet in packets],
        "commands": [packet.name for packet in packets if packet.kind.is_request],
        "warnings": warnings,
    }
    show(as_json, result, [f"Wrote {out}"] if out else text.splitlines())


def examples(
    name: Annotated[str | None, typer.Argument(help="The example to copy out.")] = None,
    out: Annotated[Path | None, typer.Option(help="A folder, or a .toml file.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """List the bundled examples, or copy one out to edit."""
    from ground.scenario.catalogue import copy_example, group_examples, list_examples

    with reporting_errors(as_json):
        if name is None:
            titles, groups = list_examples(), group_examples()
            show(as_json, {"examples": titles, "groups": groups}, _example_lines(titles, groups))
        else:
            files = [str(path) for path in copy_example(name, out, force)]
            show(as_json, {"files": files}, [f"Wrote {file}" for file in files])


def _first_phase_only(mission: "Mission") -> list[str]:
    if not mission.joins:
        return []
    return [f'this is of the phase "{mission.joins.name}" alone. `sailgnc design` gives them all']


def _example_lines(titles: dict[str, str], groups: dict[str, list[str]]) -> list[str]:
    width, lines = max(map(len, titles)), []
    for heading, names in groups.items():
        lines += ["", heading, *(f"  {name:<{width}}  {titles[name]}" for name in names)]
    return lines[1:]


def _timeline_lines(phases: list[dict[str, Any]], total_days: float | None) -> list[str]:
    rows = [["phase", "centre", "law", "starts (UTC)", "days"]]
    for phase in phases:
        if (date := phase["start_date"]) is None:
            rows.append([phase["name"], "not reached"])
            continue
        days = "no end foreseen" if (x := phase["elapsed_days"]) is None else f"{x:,.2f}"
        start = date[:16].replace("T", " ")
        rows.append([phase["name"], phase["centre"], phase["law"], start, days])
    lines = in_columns(rows)
    if total_days is not None:
        lines.append(f"The whole takes {days_and_date(total_days, phases[-1]['end_date'])}.")
    return [*lines, "", "The first phase's table:"]


def _design_lines(result: dict[str, Any]) -> list[str]:
    from gnc.avionics import SECTIONS

    shown, lines = {key: value for key, value in result.items() if value is not None}, []
    if phases := shown.pop("phases", None):
        lines += _timeline_lines(phases, shown.pop("total_days", None))
        shown.pop("failed_join", None)  # which is among the warnings
    if "arrival_date" in shown:
        days, date = shown.pop("transfer_days"), shown.pop("arrival_date")
        lines.append(f"The quickest transfer takes {days_and_date(days, date)}.")
    if "planned_days" in shown:
        days, date = shown.pop("planned_days"), shown.pop("planned_arrival_date")
        lines.append(f"With its margins, the course takes {days_and_date(days, date)}.")
    if result["law"] == "least-time":
        shown.pop("seed", None)  # which that table does not carry
    if "hold_cost" in shown:
        shown["hold_cost"] = shown["hold_cost"]["text"]
    budget = shown.pop("attitude", None)
    shown.pop("foreseen_failures", None)  # which are among the warnings
    told = [shown.pop(name)["text"] for name in SECTIONS if isinstance(shown.get(name), dict)]
    lines += [f"{key:<26}{brief(value)}" for key, value in shown.items()]
    if budget:
        from ground.design.attitude.text import describe_budget

        lines += ["", *describe_budget(budget)]
    return lines + [line for text in told if text for line in ("", *text)]
