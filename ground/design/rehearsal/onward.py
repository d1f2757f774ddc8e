"""Fly a sail on from an estimate, against the board's own models, to see where it will be."""

import math
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from gnc.core import FlightCore
from gnc.navigation.records import MEASURED, THRUST
from gnc.physics.kepler import osculating_ellipse
from gnc.physics.quaternions import body_z
from gnc.table import FlightTable
from ground.astro.frames import facing
from ground.astro.timescales import DAY
from ground.design.rehearsal.commands import step_of
from ground.design.rehearsal.flight import coarsened
from ground.design.rehearsal.plant import advance_to, new_plant
from ground.errors import SolverError
from ground.mission.joins import Fix
from ground.mission.orbit import OrbitMission
from ground.progress import check_time

_STEPS_AN_ORBIT = 128  # of a circle through the periapsis
_MOST_STEPS = 2_000_000
_BLOCK = 4096  # steps between looks at the clock


class Onward:
    """Times are seconds from the mission's epoch."""

    def __init__(self, mission: OrbitMission, models: FlightTable, start: Fix | None) -> None:
        """`models` is a table that has them. With no `start` it begins where the mission does."""
        self._mission, self._grid, self._steps = mission, models.grid, 0
        self._plants = new_plant(mission, models, set())
        if start:
            estimate = self._plants[0].navigation.estimate
            estimate.time = (start.day - mission.day) * DAY
            estimate.mean[:MEASURED] = start.state_from(mission.orbit.body)
            estimate.mean[THRUST] = start.thrust_scale / mission.thrust_scale
        if start and start.normal is not None:
            self._plants[0].state.quaternion = facing(start.normal)

    @property
    def time(self) -> float:
        return float(self._plants[0].navigation.estimate.time)

    @property
    def fix(self) -> Fix:
        plant, mission = self._plants[0], self._mission
        mean, normal = plant.navigation.estimate.mean, body_z(tuple(plant.state.quaternion))
        day, scale = mission.day + self.time / DAY, float(mean[THRUST] * mission.thrust_scale)
        return Fix(mission.orbit.body, day, mean[:MEASURED].copy(), np.array(normal), scale)

    @property
    def has_come_down(self) -> bool:
        return bool(np.linalg.norm(self.fix.state[:3]) <= self._plants[0].least_radius)

    def branch(self) -> Self:
        other = copy(self)
        other._plants = self._plants.copy()
        return other

    def spiral_out(self, table: FlightTable, until: float, most_energy: float = 0.0) -> None:
        """As `fly`, with longer steps each time that the orbit doubles, until it is wide open."""
        for _ in range(16):
            if self.has_come_down or self.fix.energy >= most_energy or self.time >= until:
                return
            self.fly(table, until, min(self.fix.energy / 2, most_energy))
        self.fly(table, until, most_energy)

    def fly(
        self, table: FlightTable, until: float, most_energy: float = math.inf, step: float = 0.0
    ) -> None:
        """To that time, unless it first comes down or gains that energy. Raises SolverError."""
        step = step or self._longest_step()
        law_alone = replace(table, attitude=None, parts={}, sections={})
        table = coarsened(self._mission, law_alone, step)
        plants, core, start = self._plants, FlightCore(table), self.time
        plants[0].vehicle = table.vehicle
        guide, block, grid = step_of(core), core.block, core.grid
        states, commands = block["state"], block["command"]
        for count in range(math.ceil((until - start) / step) + 1):
            time = min(start + count * step, until)
            if not advance_to(plants, self._grid, states, commands, count, time, most_energy):
                return
            guide(block, grid)
            self._steps += 1
            if self._steps % _BLOCK == 0:
                check_time()
            if self._steps > _MOST_STEPS:
                raise SolverError(f"its rehearsal was given up on day {time / DAY:,.4g}")

    def _longest_step(self) -> float:
        """A whole number of the mission's."""
        mu, step = self._mission.orbit.body.mu, self._mission.step
        a, e, _ = osculating_ellipse(mu, *map(tuple, self.fix.state.reshape(2, 3).tolist()))
        circling = math.tau * math.sqrt(abs(a * (1 - e)) ** 3 / mu)
        return step * max(circling / _STEPS_AN_ORBIT // step, 1)
