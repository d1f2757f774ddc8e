"""Keep the truth's table of density filled, so that the compiled loop never calls NRLMSISE-00."""

import math

import numpy as np

from gnc.records import Array
from ground.astro.msis import Msis
from ground.mission.common import Mission
from ground.mission.surroundings import Atmosphere
from hil.plant.simulator import Simulator, Start
from hil.truth.forces.drag import DENSITY_ROWS, Drag
from hil.truth.inertial.coast import foresee

_SPACING = 60.0  # s between rows
_DEVIATION = 4000.0  # m that the sail may leave the foreseen path
_RISE = 2000.0  # m over which the slope is found


class DensityTable:
    def __init__(self, mission: Mission, atmosphere: Atmosphere, start: Start, mu: float) -> None:
        self._epoch, self._atmosphere = mission.epoch, atmosphere
        self._msis = Msis(mission.epoch, atmosphere.indices, atmosphere.ap_history)
        a = 1 / (2 / np.linalg.norm(start.position) - start.velocity @ start.velocity / mu)
        self._period = math.tau * math.sqrt(abs(a) ** 3 / mu)
        self._drag = 0.0  # the largest acceleration that the last table could give

    def renew(self, plant: Simulator, step: int) -> int:
        """From the sail's present state."""
        drag: Drag = plant.model.forces["drag"]
        is_first = not drag.rows
        fill = self._average_segment if self._atmosphere.segments else self._follow_path
        steps = fill(plant, drag)
        if is_first:
            plant.spacecrafts[0].density = math.exp(drag.table[0, 1])
        return step + steps

    def _follow_path(self, plant: Simulator, drag: Drag) -> int:
        """Returns how many steps the table is good for."""
        step, true, area_to_mass = plant.step, plant.spacecrafts[0], plant.model.area_to_mass
        acceleration = self._drag + 1e-5 * area_to_mass
        reach = min(math.sqrt(2 * _DEVIATION / acceleration), _SPACING * (DENSITY_ROWS - 1))
        # The model jumps with its indices, daily or three-hourly, and a cubic must not span that.
        epoch, lasts = self._epoch, 86_400 if self._atmosphere.ap_history is None else 10_800
        to_jump = lasts - (true.time + 3600 * epoch.hour + 60 * epoch.minute + epoch.second) % lasts
        steps = max(int(min(reach, to_jump) / step), 1) if drag.rows else 1
        rows = min(max(math.ceil(steps * step / _SPACING) + 1, 4), DENSITY_ROWS)
        times, positions = _foresee(plant, drag, steps * step, rows)
        times[-1] -= 1e-3
        radii = np.linalg.norm(positions, axis=1)
        some = np.append(np.arange(0, rows - 1, 6), rows - 1)  # the slope changes slowly
        higher = positions[some] * (1 + _RISE / radii[some, None])
        logs = np.log(
            self._msis.density(np.append(times, times[some]), np.vstack([positions, higher]))
        )
        slopes = np.interp(np.arange(rows), some, (logs[rows:] - logs[some]) / _RISE)
        drag.table[:rows] = np.column_stack([radii, logs[:rows], slopes])
        self._drag = math.exp(logs.max()) * np.sum(true.velocity**2) * area_to_mass
        return steps

    def _average_segment(self, plant: Simulator, drag: Drag) -> int:
        """Carzana's shortcut: one mean density for each share of an orbit."""
        steps = max(round(self._period / self._atmosphere.segments / plant.step), 1)
        path = _foresee(plant, drag, steps * plant.step, self._atmosphere.nodes)
        drag.rows, drag.table[:4] = 4, (0, math.log(self._msis.density(*path).mean()), 0)
        return steps


def _foresee(plant: Simulator, drag: Drag, span: float, rows: int) -> tuple[Array, Array]:
    """The times and positions of the table's rows."""
    now, positions = plant.spacecrafts[0].time, np.zeros((rows, 3))
    drag.rows, drag.start, drag.spacing = rows, now, span / (rows - 1)
    foresee(plant.orbit_block, plant.track, drag.spacing, positions)
    return np.linspace(now, now + span, rows), positions
