"""What stands round the sail in the playback of each kind of mission."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gnc.physics.constants import AU
from gnc.records import Array
from ground.astro.equinoctial import canonical, whole_orbit
from ground.astro.frames import ECLIPTIC
from ground.astro.timescales import DAY
from ground.design.missions.moon import earth_to_moon, planet_positions
from ground.mission.cruise import CruiseMission, TargetOrbit
from ground.mission.orbit import OrbitMission
from ground.mission.sun import sun_track
from ground.mission.three_body import ThreeBodyMission
from hil.flight.result import Flight

_COLOURS = {"Earth": "#5d9fe8", "Mars": "#dd8452", "Venus": "#e6cf96", "Sun": "#ffd257"}
_ROCK, _PLANNED, _TARGET = "#b9bec7", "#f0a04b", "#5fd0a0"
_LEAST_REACH = 1.0  # km; a sail that never leaves its point would give the view no size


class Body(NamedTuple):
    name: str
    track: Array  # a row for each frame, or one for them all
    radius: float = 0.0
    casts_shadow: bool = False

    @property
    def colour(self) -> str:
        return _COLOURS.get(self.name.removeprefix("the "), _ROCK)


class Path(NamedTuple):
    name: str
    points: Array
    colour: str
    is_dotted: bool = False


@dataclass(frozen=True)
class Stage:
    """Lengths are in km, and vectors in the stage's own axes."""

    frame: str  # those axes, in words
    axes: Array  # rows, in the recording's axes
    positions: Array
    sun_distances: Array  # m, for the force
    readings: dict[tuple[str, str], Array]  # by name and unit
    bodies: list[Body]
    paths: list[Path] = field(default_factory=list)
    centre: Array = field(default_factory=lambda: np.zeros(3))

    @property
    def reach(self) -> float:
        """From the centre to the furthest thing that must be in view."""
        points = np.vstack([self.positions, *(path.points for path in self.paths)])
        distances = np.linalg.norm(points - self.centre, axis=1)
        return float(np.max(distances, where=np.isfinite(distances), initial=_LEAST_REACH))


def stage_for(flight: Flight, states: np.ndarray) -> Stage:
    """`states` are the true ones, at each frame."""
    if isinstance(mission := flight.mission, OrbitMission):
        return _orbit_stage(mission, states)
    if isinstance(mission, CruiseMission):
        return _cruise_stage(flight, mission, states)
    assert isinstance(mission, ThreeBodyMission)
    return _three_body_stage(flight, mission, states)


def _orbit_stage(mission: OrbitMission, states: np.ndarray) -> Stage:
    body, axes, environment = mission.orbit.body, mission.orbit.axes, mission.environment
    positions = states["position"] @ axes.T / 1e3
    distances = np.full(len(states), AU)
    if environment.sun_distance_scaling:
        suns = sun_track(mission, states["time"])[:, :3]
        distances = np.linalg.norm(states["position"] - suns, axis=1)
    altitudes = np.linalg.norm(positions, axis=1) - body.radius / 1e3
    centre = Body(body.name, np.zeros((1, 3)), body.radius / 1e3, environment.shadow != "none")
    frame = "the inertial axes of the orbit's elements"
    return Stage(frame, axes, positions, distances, {("altitude", " km"): altitudes}, [centre])


def _three_body_stage(flight: Flight, mission: ThreeBodyMission, states: np.ndarray) -> Stage:
    system, reference = mission.system, flight.design.path
    assert reference is not None
    km, clocks = system.distance / 1e3, states["time"] / system.time_unit
    positions = states["position"] / 1e3 - km * system.planet_position
    wanted = km * (reference.state_at(clocks)[:, :3] - system.planet_position)
    planets = km * np.atleast_2d(
        planet_positions(mission, reference, clocks) - system.planet_position
    )
    seen = np.vstack([positions, wanted])
    bodies = []
    # A far planet would shrink a small path to a dot.
    if np.linalg.norm(seen, axis=1).min() < 2 * np.ptp(seen, axis=0).max():
        bodies = [Body(system.planet.name, planets, system.planet.radius / 1e3, True)]
        if system.has_moon:
            bodies.append(Body("Moon", planets + km * earth_to_moon(mission, reference, clocks)))
        seen = np.vstack([seen, planets])
    readings = {
        (f"from {system.planet.name}", " km"): np.linalg.norm(positions - planets, axis=1),
        ("from the reference", " km"): np.linalg.norm(positions - wanted, axis=1),
    }
    is_point = len(reference.times) == 1
    return Stage(
        f"the frame that rotates with {system.planet.name} round the Sun",
        np.eye(3),
        positions,
        1e3 * np.linalg.norm(positions + np.array([km, 0, 0]), axis=1),
        readings,
        [*bodies, Body("reference", wanted[:1])] if is_point else bodies,
        [] if is_point else [Path("reference", wanted, _PLANNED)],
        (seen.min(axis=0) + seen.max(axis=0)) / 2,
    )


def _cruise_stage(flight: Flight, mission: CruiseMission, states: np.ndarray) -> Stage:
    km, days = AU / 1e3, mission.day + states["time"] / DAY
    first = flight.design.path
    last = [first, *(course for _, course in flight.history.new_paths)][-1]
    designed = canonical(first.states(np.linspace(0, first.arrival, 4 * len(first.times))))
    start = canonical(mission.origin.states(days[:1]))[:, 0]
    end = canonical(last.states(np.array([last.arrival])))[:, 0]
    bodies = [Body("Sun", np.zeros((1, 3)))] + [
        Body(body.name, km * canonical(body.states(days))[:3].T)
        for body in (mission.origin, mission.target)
        if not isinstance(body, TargetOrbit)
    ]
    paths = [
        Path("starting orbit", km * whole_orbit(start).T, _ROCK, True),
        Path("target orbit", km * whole_orbit(end).T, _TARGET, True),
        Path("first design", km * designed[:3].T, _PLANNED),
    ]
    distances = np.linalg.norm(states["position"], axis=1)
    readings = {("from the Sun", " au"): distances / AU}
    positions = states["position"] @ ECLIPTIC.T / 1e3
    return Stage("the ecliptic axes", ECLIPTIC, positions, distances, readings, bodies, paths)
