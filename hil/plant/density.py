"""Keep the truth's table of density filled, so that the compiled loop never calls NRLMSISE-00."""

import math

import numpy as np

from gnc.records import Record
from ground.mission.density import density_model
from ground.mission.orbit import OrbitMission
from ground.mission.surroundings import Atmosphere
from hil.truth.forces.drag import DENSITY_ROWS
from hil.truth.orbiter import foresee

_SPACING = 60.0  # s between rows
_STRAY = 4000.0  # m that the sail may leave the foreseen path
_RISE = 2000.0  # m over which the slope is found


class DensityTable:
    def __init__(self, mission: OrbitMission, atmosphere: Atmosphere, models: Record) -> None:
        self._mission, self._atmosphere, self._models = mission, atmosphere, models
        self._msis = density_model(mission)
        self._aero = models[0]["drag"]
        self._drag = 0.0

    def refill(self, true_states: Record) -> int:
        """From the sail's present state. Returns how many steps the table is good for."""
        step, now = self._mission.step, float(true_states["time"][0])
        if self._atmosphere.segments:
            return self._average_segment(true_states, now)
        sail_acceleration = 1e-5 * self._models["area_to_mass"][0]
        reach = min(
            math.sqrt(2 * _STRAY / (self._drag + sail_acceleration)), _SPACING * (DENSITY_ROWS - 1)
        )
        # The model jumps with its indices, daily or three-hourly, and a cubic must not span that.
        epoch, lasts = (
            self._mission.epoch,
            86_400 if self._atmosphere.ap_history is None else 10_800,
        )
        to_jump = lasts - (now + 3600 * epoch.hour + 60 * epoch.minute + epoch.second) % lasts
        steps = max(int(min(reach, to_jump) / step), 1) if self._aero["rows"] else 1
        rows = min(max(math.ceil(steps * step / _SPACING) + 1, 4), DENSITY_ROWS)
        times, positions = self._foresee(true_states, now, steps * step, rows)
        times[-1] -= 1e-3
        radii = np.linalg.norm(positions, axis=1)
        some = np.append(np.arange(0, rows - 1, 6), rows - 1)  # the slope changes slowly
        higher = positions[some] * (1 + _RISE / radii[some, None])
        logs = np.log(
            self._msis.density(np.append(times, times[some]), np.vstack([positions, higher]))
        )
        slopes = np.interp(np.arange(rows), some, (logs[rows:] - logs[some]) / _RISE)
        self._aero["table"][:rows] = np.column_stack([radii, logs[:rows], slopes])
        self._drag = (
            math.exp(logs.max())
            * np.sum(true_states["velocity"] ** 2)
            * self._models["area_to_mass"][0]
        )
        return steps

    def _average_segment(self, true_states: Record, now: float) -> int:
        """Carzana's shortcut: one mean density for each share of an orbit."""
        steps = max(
            round(self._mission.orbit.period / self._atmosphere.segments / self._mission.step), 1
        )
        mean = self._msis.density(
            *self._foresee(true_states, now, steps * self._mission.step, self._atmosphere.nodes)
        ).mean()
        self._aero["rows"] = 4
        self._aero["table"][:4] = (0, math.log(mean), 0)
        return steps

    def _foresee(
        self, true_states: Record, now: float, span: float, rows: int
    ) -> tuple[np.ndarray, np.ndarray]:
        positions = np.zeros((rows, 3))
        self._aero["rows"] = rows
        self._aero["start"] = now
        self._aero["spacing"] = span / (rows - 1)
        foresee(self._models, true_states, span / (rows - 1), positions)
        return np.linspace(now, now + span, rows), positions
