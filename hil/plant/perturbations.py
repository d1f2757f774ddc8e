"""What the world round one body adds for a gravity field, third bodies or planetary radiation."""

import math
from functools import partial

import numpy as np

from gnc.records import Array, Record
from ground.astro.third_bodies import THIRD_BODY_MU, THIRD_BODY_RADIUS
from ground.astro.timescales import DAY, days_since_j2000
from ground.mission.orbit import OrbitMission
from hil.plant.tracks import SPACING, Tracks, orbit_rows
from hil.truth.elements import Shape
from hil.truth.forces.registry import FAINT_FORCES, SMOOTH_FORCES
from hil.truth.perturbed_elements import LONGEST_COAST, mean_shape
from hil.truth.perturbed_orbiter import PERTURBED_ORBITER, advance

_TRACK_SPAN = 32 * DAY


class Perturbations:
    """A truth kernel and its model, which extends the plain `orbiter_models`."""

    def __init__(self, mission: OrbitMission, orbiter_models: Record) -> None:
        self.kernel, self.models = advance, np.zeros(1, PERTURBED_ORBITER)
        self.models[list(orbiter_models.dtype.names)] = orbiter_models
        model, day = self.models[0], days_since_j2000(mission.epoch)
        for faint in FAINT_FORCES:
            faint.configure(model[faint.name], mission, day)
        for smooth in SMOOTH_FORCES:
            if smooth.configure(model[smooth.name], mission, day):
                model["is_keplerian"] = False
        for index, name in enumerate(mission.environment.third_bodies):
            model["third_bodies"]["mu"][index] = THIRD_BODY_MU[name]
            model["third_bodies"]["radius"][index] = THIRD_BODY_RADIUS[name]
        self._mission, self._coasting = mission, self.models.copy()
        self._tracks = Tracks(partial(orbit_rows, mission), self.models)
        self._coasting_tracks = Tracks(partial(orbit_rows, mission), self._coasting)

    def track_from(self, step: int) -> tuple[Array, int]:
        """The table for the steps from this one, and the step before which it must be renewed."""
        mission = self._mission
        until = step + max(min(int(_TRACK_SPAN / mission.step), mission.steps - step), 1)
        end = until * mission.step + SPACING  # an arc may reach a row further
        return self._tracks.covering(step * mission.step, end), until

    def mean_shape(self, time: float, position: Array, velocity: Array) -> Shape:
        mu = self._mission.orbit.body.mu
        binding = 2 / np.linalg.norm(position) - velocity @ velocity / mu  # 1/a
        period = math.tau / math.sqrt(mu * binding**3) if binding > 0 else math.inf
        reach = 1.2 * period if period <= LONGEST_COAST else 0.0  # the mean period may be longer
        track = self._coasting_tracks.covering(time - reach, time + reach)
        return mean_shape(self._coasting, track, time, position, velocity)
