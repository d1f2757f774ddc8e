"""How much lightness error a parking design absorbs, by flying the flight core on its own model.

Saturation, the trim's share and the estimator's lag all set the limit, so no linear bound gives it.
"""

import dataclasses
import math
from collections.abc import Callable
from functools import cache

import numpy as np

from gnc.block import Core
from gnc.core import FlightCore
from gnc.guidance.registry import find_law
from gnc.guidance.tracking.records import TrackingMemory, TrackingSettings
from gnc.jit import kernel, specialise
from gnc.messages.step import Command, State
from gnc.physics.quaternions import body_z, load_quaternion, store_quaternion
from gnc.physics.three_body import natural_acceleration, sail_acceleration
from gnc.physics.vectors import add, combine, load, norm, scale, store, subtract
from gnc.records import Array, Record, Records
from gnc.table import FlightTable
from gnc.vehicle import Vehicle, film_coefficients
from ground.astro.frames import facing
from ground.design.cache import Arrays, remembered
from ground.design.three_body.trajectory import Trajectory
from ground.mission.three_body import ThreeBodyMission
from ground.mission.tolerances import starts_on_station, tolerance_km
from ground.progress import check_time, report

_YEARS = 10  # the planet's. The sail must keep within its tolerance throughout the last.
_STEPS_A_YEAR = 1440
_MOST_STEPS = 200_000
_LEAST, _FIRST, _MOST = 1e-5, 0.02, 0.9  # the errors tried
_PRECISION = 1.01

_Cores = Records[Core[TrackingSettings, TrackingMemory]]

flight_step: Callable[[_Cores, Array], None]  # bound by `_compile_flight`


def trial_step(mission: ThreeBodyMission, fastest_pole: float) -> float:
    """The mission's step in seconds, or a longer one that the loop cannot tell from it."""
    longest = min(math.tau / _STEPS_A_YEAR, 0.2 / fastest_pole)
    return max(mission.step, longest * mission.system.time_unit)


def lightness_margin(
    mission: ThreeBodyMission, path: Trajectory, table: FlightTable
) -> tuple[float, float]:
    """The shares, low and high, with which the sail still settles within its tolerance.

    It starts at the mission's injection, with no other error, and if that is on station it may
    never leave. MPC is flown as the LQR it corrects.
    """
    report("Finding the lightness margin")
    check_time()
    system = mission.system
    core = FlightCore(
        dataclasses.replace(table, law="lqr") if find_law(table.law).adviser else table
    )
    step = mission.step / system.time_unit
    steps = min(math.ceil(_YEARS * math.tau / step), _MOST_STEPS)
    wanted = np.ascontiguousarray(path.state_at(step * np.arange(1, steps + 1))[:, :3])
    start = path.state_at(np.zeros(1))[0] * system.state_units + mission.injection
    state = core.block[0].state
    state.position[:], state.velocity[:] = start[:3], start[3:]
    state.quaternion[:] = facing(path.first_normal)
    tolerance = 1e3 * tolerance_km(mission) / system.distance
    first = 0 if starts_on_station(mission) else steps - math.ceil(steps / _YEARS)

    def holds(error: float) -> bool:
        check_time()
        fly = _compile_flight(core.kernel)
        return fly(core.block.copy(), core.grid, wanted, 1 + error, tolerance, first)

    def bisect() -> Arrays:
        if not holds(0.0):
            return {"shares": np.zeros(2)}
        return {"shares": np.array([_largest(lambda share: holds(-share)), _largest(holds)])}

    inputs = table.law, core.block.tobytes(), core.grid.tobytes(), wanted.tobytes(), tolerance
    low, high = remembered("margins", inputs, bisect)["shares"]
    return float(low), float(high)


def _largest(holds: Callable[[float], bool]) -> float:
    """By bisection of the logarithm, rounded down to three figures."""
    good, bad, share = _LEAST, _MOST, _FIRST
    while bad > _PRECISION * good:
        good, bad = (share, bad) if holds(share) else (good, share)
        share = min(math.sqrt(good * bad), 2 * max(good, _FIRST))
    unit = 10.0 ** (math.floor(math.log10(good)) - 2)
    return math.floor(good / unit + 1e-9) * unit if good > _LEAST else 0.0


@cache
def _compile_flight(step: Callable[..., None]) -> Callable[..., bool]:
    return specialise(_fly, flight_step=step)


def _fly(
    cores: _Cores, grid: Array, wanted: Array, factor: float, tolerance: float, first: int
) -> bool:
    """Whether the sail is within the tolerance of `wanted` at every step from `first` on."""
    core = cores[0]
    for step in range(len(wanted)):
        flight_step(cores, grid)  # noqa: F821
        advance_sail(core.vehicle, core.settings, core.command, core.state, factor)
        position = scale(1.0 / core.settings.length_unit, load(core.state.position))
        limit = tolerance if step >= first else 0.1
        if not norm(subtract(position, load(wanted[step]))) <= limit:
            return False
    return True


@kernel
def advance_sail(
    vehicle: Vehicle, settings: Record, command: Command, state: State, factor: float
) -> None:
    """One step under this command, by Runge-Kutta, with the lightness off by this factor."""
    mu, speed_unit = settings.mu, settings.length_unit / settings.time_unit
    b = film_coefficients(vehicle, command.reflectivity)
    attitude = load_quaternion(command.quaternion)
    lightness = factor * settings.lightness * command.lightness
    r = scale(1.0 / settings.length_unit, load(state.position))
    v = scale(1.0 / speed_unit, load(state.velocity))
    pieces = math.ceil(vehicle.step / settings.time_unit / 0.01)
    h = vehicle.step / settings.time_unit / pieces
    for _ in range(pieces):
        sail_term = sail_acceleration(mu, lightness, b, combine(1.0, r, h / 2, v), body_z(attitude))
        a1 = add(sail_term, natural_acceleration(mu, r, v))
        v2 = combine(1.0, v, h / 2, a1)
        a2 = add(sail_term, natural_acceleration(mu, combine(1.0, r, h / 2, v), v2))
        v3 = combine(1.0, v, h / 2, a2)
        a3 = add(sail_term, natural_acceleration(mu, combine(1.0, r, h / 2, v2), v3))
        v4 = combine(1.0, v, h, a3)
        a4 = add(sail_term, natural_acceleration(mu, combine(1.0, r, h, v3), v4))
        r = combine(1.0, r, h / 6, combine(1.0, add(v, v4), 2.0, add(v2, v3)))
        v = combine(1.0, v, h / 6, combine(1.0, add(a1, a4), 2.0, add(a2, a3)))
    store(state.position, scale(settings.length_unit, r))
    store(state.velocity, scale(speed_unit, v))
    store_quaternion(state.quaternion, attitude)
    state.step += 1
    state.time += vehicle.step
