"""Warnings of forces that a scenario leaves out, and that would matter to its goal.

A force's effect is the drift that it gives the goal's elements, as the length of a regular change.
It is compared with what the sail does to them: its progress, or for a hold the drift it cancels.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gnc.physics.aerodynamics import plate_coefficients
from gnc.physics.kepler import Ellipse
from gnc.physics.mean_orbit import precessed_ellipse
from gnc.records import Array
from ground.astro.gravity import body_in_field, bundled_field
from ground.astro.timescales import DAY
from ground.design.one_orbit.manoeuvres import move
from ground.design.one_orbit.problem import OrbitProblem, solve_orbit
from ground.design.one_orbit.reachable import SUNLIGHT, Control, GoalSpace, Nodes
from ground.design.orbit.drift import gravity_drift, natural_drift
from ground.design.orbit.field import board_field
from ground.design.orbit.posing import first_orbit_problem
from ground.design.orbit.strength import epoch_acceleration
from ground.design.orbit.tolerance import element_sizes, mission_aims, near_start
from ground.design.sail_force import plate_forces
from ground.mission.orbit import OrbitMission

_SHARE = 0.1
_DEGREE = 20  # of the field that stands for the real one
_SAMPLES, _LONGEST = 6, 27.3 * DAY  # in time, since the Moon moves and turns
_USUAL_INDICES = (150.0, 150.0, 15.0)  # F10.7, its mean, and Ap
_TOP_OF_ATMOSPHERE = 2.5e6  # m
_THIRD_BODIES = {"earth": ("sun", "moon"), "moon": ("earth", "sun")}


class Omitted(NamedTuple):
    name: str
    remedy: str  # the key that puts it in
    effect: float


def omitted_force_warnings(mission: OrbitMission) -> list[str]:
    problem = first_orbit_problem(mission)
    if not (mission.guidance.is_guided and problem.elements):
        return []
    nodes, space = Nodes(problem), GoalSpace(problem)
    unit = epoch_acceleration(mission) * problem.orbit.a**2 / mission.orbit.body.mu
    drift = natural_drift(mission, problem.elements)
    cancelled = space.regular(problem.vector(drift))
    if _moves(mission, problem):
        control, sailed = _progress(nodes, space, problem)
        sailed, least = unit * sailed, 0.0
    else:  # the sail mostly rests, and a drift that stays within tolerance does no harm
        control, sailed = None, float(np.linalg.norm(cancelled))
        sizes, orbits = element_sizes(mission), max(mission.duration / mission.orbit.period, 1.0)
        bands = (a.tolerance * a.unit / sizes[next(iter(a.values))] for a in mission_aims(mission))
        least = min(bands, default=0.0) / orbits
    forces = [*_gravity(mission, problem, space)]
    if control:
        for name, remedy, accelerations in _surface_forces(mission, nodes, control):
            change = unit * nodes.change(control._replace(forces=accelerations))
            forces.append(Omitted(name, remedy, float(np.linalg.norm(space.axes @ change))))
    return [
        f"the simulation leaves out {force.name}, which would move the goal's elements"
        f" {_compared(force.effect, sailed)}. To fly with it, set environment.{force.remedy}"
        for force in forces
        if force.effect > max(_SHARE * sailed, least)
    ]


def _compared(effect: float, sailed: float) -> str:
    if effect > 100 * sailed:
        return "far more than the sail has to now"
    ratio = effect / sailed
    return (f"{100 * ratio:.0f} %" if ratio < 2 else f"{ratio:.0f} times") + " as much as the sail"


def _moves(mission: OrbitMission, problem: OrbitProblem) -> bool:
    distance = max(map(abs, problem.change.values()), default=0.0)
    return bool(mission.guidance.change) or distance > near_start(mission)


def _progress(nodes: Nodes, space: GoalSpace, problem: OrbitProblem) -> tuple[Control, float]:
    """The first orbit's plan; or, if that stalls, the steering that heads most towards the goal."""
    if solve_orbit(problem).status == "optimal":
        _, control, change = move(nodes, problem, solve_orbit)
    else:
        control = nodes.steer(space.regular(problem.direction))
        change = nodes.change(control)
    return control, float(np.linalg.norm(space.axes @ change))


def _gravity(mission: OrbitMission, problem: OrbitProblem, space: GoalSpace) -> Iterator[Omitted]:
    """Each in turn is added to the scenario's world, on the first orbit and on the target."""
    known = board_field(mission)
    span = min(mission.duration, _LONGEST)
    times = np.linspace(0, span, _SAMPLES, endpoint=False).tolist()
    mu, area = known.body.mu, known.body.j2 * known.body.radius**2
    pole, first, target = tuple(known.body.pole.tolist()), problem.orbit, mission.guidance.target
    orbits = [(time, precessed_ellipse(mu, area, pole, first, time)) for time in times]
    last = first._replace(
        a=math.exp(target.get("a", math.log(first.a))), e=target.get("e", first.e)
    )
    stages = [orbits] + [[(t, last) for t in times]] * (abs(math.log(last.a / first.a)) > 0.1)

    def drifts(world: OrbitMission, stage: list[tuple[float, Ellipse]]) -> Array:
        """Scaled as the sail's own strength is, so that they compare with the first orbit's."""
        field, names = board_field(world), problem.elements
        rows = [gravity_drift(field, orbit, problem.frames, names, time) for time, orbit in stage]
        return np.array([space.regular(row) for row in rows]) * (first.a / stage[0][1].a) ** 2

    now = [drifts(mission, stage) for stage in stages]
    for name, remedy, world in _fuller_worlds(mission):
        added = [drifts(world, stage) - before for stage, before in zip(stages, now, strict=True)]
        yield Omitted(name, remedy, max(np.linalg.norm(rows, axis=1).mean() for rows in added))


def _fuller_worlds(mission: OrbitMission) -> Iterator[tuple[str, str, OrbitMission]]:
    environment, body = mission.environment, mission.orbit.body

    def world(base: OrbitMission = mission, **keys: object) -> OrbitMission:
        return base.with_phase(environment=replace(base.environment, **keys))  # type: ignore[arg-type]

    oblate = world(j2=True)
    if not environment.j2:
        yield f"the oblateness of {body.name}", "j2 = true", oblate
    field, used = bundled_field(body), environment.gravity
    if field is None and used is None and not environment.c22 and body.j22:
        yield f"the elliptical equator of {body.name}", "c22 = true", world(c22=True)
    elif field and environment.j2 and (used is None or used.order < _DEGREE):
        degree = max(_DEGREE, used.degree if used else 0)
        field = field.truncated(degree, degree).rescaled(body.mu, body.radius)
        true = body_in_field(body, field, mission.epoch)
        real = world(mission.with_phase(orbit=replace(mission.orbit, body=true)), gravity=field)
        name = "the rest of the gravity field" if used else "the real gravity field and true pole"
        yield name, f"gravity = {{ degree = {degree}, order = {degree} }}", real
    wanted = _THIRD_BODIES.get(body.path, ("sun",))
    listed = ", ".join(f'"{name}"' for name in dict.fromkeys([*wanted, *environment.third_bodies]))
    remedy = f"third_bodies = [{listed}]" + ' and sun = "ephemeris"' * (environment.sun == "fixed")
    for name in wanted:
        if name not in environment.third_bodies:
            fuller = world(third_bodies=(*environment.third_bodies, name))
            yield f"the gravity of the {name.title()}", remedy, fuller


def _surface_forces(
    mission: OrbitMission, nodes: Nodes, control: Control
) -> Iterator[tuple[str, str, Array]]:
    """On the planned attitudes, at each node, in units of ε and the sunlight's axes."""
    body, environment = mission.orbit.body, mission.environment
    positions, velocities = nodes.states(body.mu)
    radii = np.linalg.norm(positions, axis=1)
    if not environment.planetary_radiation:
        up = nodes.in_sunlight_axes(positions / radii[:, None])
        noon = np.maximum(-up @ SUNLIGHT, 0.0)
        emitted = body.infrared.uniform / 4 + (body.albedo + body.infrared.subsolar) * noon
        accelerations = plate_forces(nodes.problem.optics.coefficients, up, control.normals)
        # A point source below: the flux is right, and the body's angular size is left out.
        accelerations *= (emitted * (body.radius / radii) ** 2)[:, None]
        yield f"the albedo and infrared of {body.name}", "planetary_radiation = true", accelerations
    if body.path == "earth" and not environment.atmosphere:
        if radii.min() > body.radius + _TOP_OF_ATMOSPHERE:
            return
        from ground.astro.msis import Msis

        some = np.s_[::16]
        msis = Msis(mission.epoch, np.array([_USUAL_INDICES]))
        logs = np.log(msis.density(np.zeros_like(radii[some]), positions[some]))
        density = np.exp(np.interp(nodes.anomalies, nodes.anomalies[some], logs, period=math.tau))
        flows = nodes.in_sunlight_axes(-velocities)
        speeds = np.linalg.norm(flows, axis=1, keepdims=True)
        accelerations = plate_forces(
            plate_coefficients(*mission.sail.surface), flows / speeds, control.normals
        )
        loading = mission.sail.area_to_mass / epoch_acceleration(mission)
        accelerations *= loading * density[:, None] * speeds**2
        yield "drag at an F10.7 of 150", 'atmosphere = "nrlmsise-00"', accelerations
