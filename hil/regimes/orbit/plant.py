"""The plant of a mission round one body."""

import math
from collections.abc import Callable

import numpy as np

from ground.astro.timescales import DAY
from ground.laws.tables.design import Design
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_track
from hil.plant.models import is_perturbed, orbiter_model
from hil.plant.perturbations import Perturbations
from hil.plant.simulator import Simulator
from hil.truth import orbiter


class OrbitPlant(Simulator):
    """The sail starts facing the Sun."""

    def __init__(self, mission: OrbitMission) -> None:
        environment, models = mission.environment, orbiter_model(mission)
        self._track_until = self._density_until = self._field_until = math.inf
        self._perturbations = None
        if is_perturbed(mission):
            self._perturbations = added = Perturbations(mission, models)
            track, self._track_until = added.track_from(0)
            super().__init__(mission, added.kernel, added.models, track)
        else:
            sun = sun_track(mission, DAY * np.arange(math.ceil(mission.duration / DAY) + 2))
            super().__init__(mission, orbiter.advance, models, sun)
        self.ready_until = self._track_until
        self._place(mission.orbit.position, mission.orbit.velocity)
        if atmosphere := environment.atmosphere:
            from hil.plant.density import DensityTable

            self._aero = DensityTable(mission, atmosphere, self.models)
            self.models["floor"] += atmosphere.reentry_height
            self.models["navigation"]["tells_density"] = any(
                phase.guidance.density == "truth" for phase in mission.phases
            )
            self._density_until = 0
            self.refresh(0)
            self.true_states["density"] = math.exp(self.models["drag"]["table"][0, 0, 1])
        if mission.attitude:
            self._add_body(mission, _coupled_kernel(self._perturbations is not None))
            self._field_until = 0
            self.refresh(0)
            self.advance(np.zeros(1, self.messages.command), -1)  # this fills in the field

    def refresh(self, step: int) -> None:
        if self._perturbations and step >= self._track_until:
            self.track, self._track_until = self._perturbations.track_from(step)
        if step >= self._density_until:
            self._density_until = step + self._aero.refill(self.spacecrafts)
        if self.body and step >= self._field_until:
            self._field_until = self.body.renew_field(step)
        self.ready_until = min(self._track_until, self._density_until, self._field_until)


def _coupled_kernel(perturbed: bool) -> Callable[..., bool]:
    if perturbed:
        from hil.truth.attitude import perturbed_orbiter

        return perturbed_orbiter.advance
    from hil.truth.attitude.orbiter import advance

    return advance


def build(mission: OrbitMission, design: Design) -> OrbitPlant:
    return OrbitPlant(mission)
