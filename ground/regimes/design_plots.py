"""What `sailgnc design --plot` saves."""

from contextlib import suppress
from pathlib import Path

from ground.errors import InputError
from ground.laws.tables.design import Design
from ground.mission.common import Mission
from ground.regimes.registry import find_regime


def plot_paths(mission: Mission, path: Path) -> list[Path]:
    """The one that was asked for, and one beside it for each of any [[phases]]."""
    count = len(mission.joins.itinerary.names) if mission.joins else 0
    return [path, *(path.with_stem(f"{path.stem}-{n + 1}") for n in range(count))]


def save_design_plots(mission: Mission, design: Design, path: Path) -> None:
    """Of [[phases]]: their timeline, and the path of each that has one."""
    if not mission.joins:
        find_regime(mission.regime).plotter.save_design_plot(mission, design, path)
        return
    from ground.output.design_plots import timeline_plot
    from ground.output.drawing import save_figure

    save_figure(timeline_plot(design.facts["phases"]), path)
    for phase, beside in zip(design.foreseen, plot_paths(mission, path)[1:], strict=False):
        with suppress(InputError):  # a spiral by feedback has no path to draw
            plotter = find_regime(phase.mission.regime).plotter
            plotter.save_design_plot(phase.mission, phase.design, beside)
