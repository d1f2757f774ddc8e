"""The charts and the playback of a mission round one body."""

import numpy as np

from gnc.physics.constants import AU
from gnc.records import Records
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_track
from ground.output.charts import Chart
from hil.recording import Step
from hil.regimes.orbit.report.charts import orbit_charts
from hil.regimes.orbit.report.frames import FRAMES_PER_ORBIT, orbit_steps
from hil.report.forces import (
    AERODYNAMIC,
    RADIATION,
    aerodynamic_acceleration,
    radiation_acceleration,
)
from hil.report.presenter import Body, Presenter, Reel, Stage

_ORBIT_SECONDS = 6  # that one orbit takes to play


class OrbitPresenter(Presenter[OrbitMission]):
    def charts(self) -> list[Chart]:
        return orbit_charts(self.flight, self.mission)

    def stage(self, steps: Records[Step]) -> Stage:
        mission, states = self.mission, steps["truth"]
        body, axes, environment = mission.orbit.body, mission.orbit.axes, mission.environment
        positions = states["position"] @ axes.T / 1e3
        distances = np.full(len(states), AU)
        if environment.sun_distance_scaling:
            suns = sun_track(mission, states["time"])[:, :3]
            distances = np.linalg.norm(states["position"] - suns, axis=1)
        altitudes = np.linalg.norm(positions, axis=1) - body.radius / 1e3
        centre = Body(body.name, np.zeros((1, 3)), body.radius / 1e3, environment.shadow != "none")
        frame = "the inertial axes of the orbit's elements"
        forces = {RADIATION: radiation_acceleration(mission, mission.sail, states, distances)}
        if mission.has_atmosphere:
            forces[AERODYNAMIC] = aerodynamic_acceleration(mission, states, mission.atmosphere_spin)
        return Stage(frame, axes, positions, forces, {("altitude", " km"): altitudes}, [centre])

    def reel(self) -> Reel:
        mission, statistics = self.mission, self.flight.statistics
        stretches = orbit_steps(
            statistics.samples["truth"], mission.orbit.body.mu, mission.step, statistics.steps
        )
        spacing = mission.step * statistics.steps / sum(map(len, stretches))
        lap = FRAMES_PER_ORBIT if len(stretches) > 1 else mission.orbit.period / spacing
        lap = min(lap, len(stretches[0]))
        return Reel(stretches, round(5 * lap), round(lap), lap / _ORBIT_SECONDS)


PRESENTER = OrbitPresenter
