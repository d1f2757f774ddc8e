"""The charts and the playback of a cruise."""

import numpy as np

from gnc.physics.constants import AU, SUN_MU
from gnc.records import Records
from ground.astro.equinoctial import canonical, whole_orbit
from ground.astro.frames import ECLIPTIC
from ground.astro.kepler import hill_ratio
from ground.astro.timescales import DAY
from ground.design.cruise.end_views import End, ends_of, on_orbits
from ground.mission.cruise import CruiseMission, TargetOrbit
from ground.output.charts import Chart, Curve, Level, Panel
from hil.recording import Step
from hil.report.forces import RADIATION, radiation_acceleration
from hil.report.presenter import PLANNED, ROCK, TARGET, Body, Path, Presenter, Stage
from hil.report.step_curves import flight_curves, radii_km


class CruisePresenter(Presenter[CruiseMission]):
    def charts(self) -> list[Chart]:
        flight, mission = self.flight, self.mission
        times, series = flight.history.times, flight.history.series
        error = Curve(times, np.maximum(series["error_km"], 0.1))
        limit = Level(mission.operations.limit / 1e3)
        (radii,) = flight_curves(flight, radii=lambda steps: 1e3 / AU * radii_km(steps))["radii"]
        least = mission.min_distance / AU
        floor = [Level(least)] if radii.y.min() < 1.3 * least else []
        orbit = [
            Panel("distance from the Sun (au)", [radii], floor),
            Panel("eccentricity", [Curve(times, series["e"])]),
            Panel("inclination (deg)", [Curve(times, series["i_deg"])]),
        ]
        return [
            Chart(
                "Distance from the course",
                [Panel("distance from the course (km)", [error], [limit], "log")],
            ),
            Chart("The orbit round the Sun", orbit),
            *map(self._end_chart, ends_of(flight.design.path)),
        ]

    def _end_chart(self, end: End) -> Chart:
        """C3 is shown within three Hill radii of the planet."""
        times, series = self.flight.history.times, self.flight.history.series
        distances, c3 = (series[f"{end.planet.key}_{x}"] for x in ("distance_km", "c3_km2_s2"))
        planet, day = end.planet, np.array([self.mission.day])
        hill = np.linalg.norm(planet.states(day)[0, :3]) * hill_ratio(planet.mu, SUN_MU)
        shown = np.where(1e3 * distances < 3 * hill, 1.0, np.nan)
        return Chart(
            f"The {end.role}",
            [
                Panel(f"distance from {planet.name} (km)", [Curve(times, distances)], scale="log"),
                Panel(
                    f"C3 at {planet.name} (km²/s²)",
                    [Curve(times, shown * c3)],
                    [Level(0.0, "escape")],
                ),
            ],
        )

    def stage(self, steps: Records[Step]) -> Stage:
        flight, mission, states = self.flight, self.mission, steps["truth"]
        km, days = AU / 1e3, mission.day + states["time"] / DAY
        first = flight.design.path
        last = [first, *(course for _, course in flight.history.new_paths)][-1]
        designed = canonical(first.states(np.linspace(0, first.arrival, 4 * len(first.times))))
        start, end = on_orbits(mission, first)[:, 0], on_orbits(mission, last)[:, 1]
        shown = {each.role: each.planet for each in ends_of(first)}
        bodies = [Body("Sun", np.zeros((1, 3)))] + [
            Body(body.name, km * canonical(body.states(days))[:3].T)
            for body in (
                shown.get("departure", mission.origin),
                shown.get("arrival", mission.target),
            )
            if not isinstance(body, TargetOrbit)
        ]
        paths = [
            Path("starting orbit", km * whole_orbit(start).T, ROCK, True),
            Path("target orbit", km * whole_orbit(end).T, TARGET, True),
            Path("first design", km * designed[:3].T, PLANNED),
        ]
        distances = np.linalg.norm(states["position"], axis=1)
        readings = {("from the Sun", " au"): distances / AU}
        positions = states["position"] @ ECLIPTIC.T / 1e3
        forces = {RADIATION: radiation_acceleration(mission, mission.sail, states, distances)}
        return Stage("the ecliptic axes", ECLIPTIC, positions, forces, readings, bodies, paths)


PRESENTER = CruisePresenter
