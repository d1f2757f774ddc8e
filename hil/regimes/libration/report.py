"""The charts and the playback of a mission that follows a three-body reference."""

import numpy as np

from gnc.guidance.registry import OWN
from gnc.records import Array, Records
from ground.design.missions.moon import earth_to_moon, planet_positions
from ground.design.n_body.gains import RealTrajectory
from ground.design.three_body.trajectory import Trajectory
from ground.mission.three_body import ThreeBodyMission
from ground.mission.tolerances import tolerance_km
from ground.output.charts import Chart, Level, Panel
from ground.output.colours import GREEN
from hil.recording import Step
from hil.regimes.libration.judge import errors_km
from hil.regimes.libration.judge.tracking_error import rotating_states
from hil.report.forces import RADIATION, radiation_acceleration
from hil.report.presenter import PLANNED, Body, Path, Presenter, Stage
from hil.report.step_curves import Logarithmic, flight_curves, labelled

_SETTINGS = {"lightness": "lightness (× nominal)", "reflectivity": "reflectivity (added)"}


class LibrationPresenter(Presenter[ThreeBodyMission]):
    @property
    def _reference(self) -> Trajectory:
        """With any new designs from the ground."""
        later = self.flight.history.new_paths
        return later[-1][1] if later else self.flight.design.path

    def charts(self) -> list[Chart]:
        flight, mission, reference = self.flight, self.mission, self._reference

        def distances(steps: Records[Step]) -> Array:
            errors = errors_km(mission.system, reference, steps["truth"])
            return np.maximum(np.linalg.norm(errors, axis=1), 1e-4)

        curves = flight_curves(
            flight,
            distance=Logarithmic(distances),
            lightness=lambda steps: steps["command"]["lightness"],
            reflectivity=lambda steps: steps["command"]["reflectivity"],
            disturbance=lambda steps: 1e6 * steps["command"]["telemetry"][:, 1:],
        )
        tolerance = Level(tolerance_km(mission, flight.statistics.steps), "tolerance", GREEN)
        error = Panel("distance from the reference (km)", curves["distance"], [tolerance], "log")
        panels = [
            Panel(label, curves[name], [Level(bound) for bound in bounds])
            for name, label in _SETTINGS.items()
            if np.ptp(bounds := getattr(mission.actuators, name))
        ]
        title = "Actuators"
        if not flight.design.table.law.startswith(OWN):  # whose telemetry is something else
            panels.append(Panel("disturbance (µm/s²)", labelled(curves["disturbance"], "xyz")))
            title += ", and the disturbance that the board estimates"
        return [
            Chart("Distance from the reference", [error]),
            *[Chart(title, panels)] * bool(panels),
        ]

    def stage(self, steps: Records[Step]) -> Stage:
        mission, reference, states = self.mission, self._reference, steps["truth"]
        system = mission.system
        km, clocks = system.distance / 1e3, states["time"] / system.time_unit
        positions = km * (
            rotating_states(system, reference, states)[:, :3] - system.planet_position
        )
        wanted = km * (reference.state_at(clocks)[:, :3] - system.planet_position)
        planets = km * np.atleast_2d(
            planet_positions(mission, reference, clocks) - system.planet_position
        )
        seen = np.vstack([positions, wanted])
        bodies, sky = [], reference.sky if isinstance(reference, RealTrajectory) else None
        # A far planet would shrink a small path to a dot.
        if np.linalg.norm(seen, axis=1).min() < 2 * np.ptp(seen, axis=0).max():
            bodies = [Body(system.planet.name, planets, system.planet.radius / 1e3, True)]
            if system.has_moon:
                moons = planets + km * earth_to_moon(mission, reference, clocks)
                bodies.append(Body("Moon", moons))
            elif sky and sky.has_moon:
                moons = reference.in_frame(clocks, sky.moon(clocks))[:, :3]
                bodies.append(Body("Moon", km * (moons - system.planet_position)))
            seen = np.vstack([seen, planets])
        readings = {
            (f"from {system.planet.name}", " km"): np.linalg.norm(positions - planets, axis=1),
            ("from the reference", " km"): np.linalg.norm(positions - wanted, axis=1),
        }
        suns = reference.sun_at(clocks, system.mass_ratio) - system.planet_position
        distances = 1e3 * np.linalg.norm(positions - km * suns, axis=1)
        is_point = len(reference.times) == 1
        return Stage(
            f"the frame that rotates with {system.planet.name} round the Sun",
            sky.to_rotating(clocks)[:, :3, :3] if sky else np.eye(3),
            positions,
            {RADIATION: self._radiation(steps, distances)},
            readings,
            [*bodies, Body("reference", wanted[:1])] if is_point else bodies,
            [] if is_point else [Path("reference", wanted, PLANNED)],
            (seen.min(axis=0) + seen.max(axis=0)) / 2,
        )

    def _radiation(self, steps: Records[Step], sun_distances: Array) -> Array:
        """With the lightness and the reflectivity that the actuators gave."""
        mission, commands, actuators = self.mission, steps["command"], self.mission.actuators
        added = np.clip(commands["reflectivity"], *actuators.reflectivity)
        if actuators.panels:
            share = np.minimum(np.bitwise_count(commands["panels"]) / actuators.panels, 1)
            added = np.interp(share, (0, 1), actuators.reflectivity)
        sail = self.flight.design.path.sail or mission.sail
        nominal = radiation_acceleration(mission, sail, steps["truth"], sun_distances, added)
        return np.clip(commands["lightness"], *actuators.lightness)[:, None] * nominal


PRESENTER = LibrationPresenter
