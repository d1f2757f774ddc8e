"""The torque and momentum budget of a mission with [attitude], and whether it closes."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid

from gnc.attitude.wheels import FULL
from gnc.records import Array
from gnc.table import FlightTable
from gnc.vehicle import Vehicle
from ground.astro.timescales import DAY
from ground.design.attitude import model
from ground.design.attitude.steering import Steering, after_each_loss, steering, with_faults
from ground.design.attitude.trials import Plan, Trials
from ground.mission.attitude import Attitude, Wheels
from ground.mission.common import Mission
from ground.sampling import interpolate_rows

_SAMPLES = 200  # of the plan, at which the panels' and blades' reach is found
_SLIGHT = 1e-6  # of the largest load: rounding


@dataclass(frozen=True)
class Tumble:
    momentum_n_m_s: float
    fill: float  # of the wheels, if they took it all
    removal_s: float | None  # None if nothing removes it


@dataclass(frozen=True)
class Budget:
    """Momenta are those of one period: an orbit, or a day far from any planet."""

    limit: str | None  # what stops it: "momentum", "torque", "tumble", "pointing" or "rate"
    period: str
    period_s: float
    rehearsed_s: float
    is_whole_flight: bool
    slew_rate_deg_s: float
    peak_torque_n_m: dict[str, float]  # by source, and the total
    secular_n_m_s: dict[str, float]
    cyclic_n_m_s: float
    load_n_m_s: list[float]  # the mean torque on each of the body's axes, times the period
    unloading_n_m_s: dict[str, list[float]]  # the most that each actuator gives, likewise
    short_axes: list[str]  # those on which the load is more than all of them give
    mean_field_t: float
    tumble: Tumble | None
    torque_share: float  # of the busiest wheel's, that the peak torque takes
    peak_stored_fill: float  # that the wheels would have with the body at rest
    peak_wheel_fill: float  # with slews
    full_after_s: float | None
    steering: Steering
    after_losing: list[Steering]  # each wheel
    with_faults: Steering | None  # the scenario's own failed wheels

    @property
    def carries(self) -> bool:
        return self.limit is None

    def as_dict(self) -> dict[str, Any]:
        margins = {"torque": 1 - self.torque_share, "momentum": 1 - self.peak_stored_fill}
        return {"carries": self.carries, "margin": margins} | asdict(self)


def attitude_budget(mission: Mission, table: FlightTable, state: Array, normal: Array) -> Budget:
    """From this state and normal."""
    attitude, trials = mission.attitude, Trials(mission, table, state, normal)
    assert attitude
    plan, wheels = trials.plan(), attitude.wheels
    period = mission.surroundings.period or DAY
    torques = dict(zip(model.SOURCES, plan.loads["torques"].swapaxes(0, 1), strict=True))
    torques["total"] = total = plan.loads["torques"].sum(axis=1)
    momenta = {name: _momenta(plan, torque, period) for name, torque in torques.items()}
    load, reach = total.mean(axis=0), _reach(attitude, table, plan)
    is_short = np.abs(load) > sum(reach.values(), np.zeros(3)) + _SLIGHT * np.abs(load).max()
    rows = trials.rehearse(plan, bool(is_short.any()) or not wheels.span_three_axes)
    steered = steering(mission, rows)
    times, fills = rows["time"], wheels.busiest(rows["momentum"]) / wheels.max_momentum
    sailing = np.flatnonzero(~rows["detumbling"][1:]) + 1  # a row has the last step's mode
    first = (sailing[0] if sailing[0] > 1 else 0) if len(sailing) else len(rows) - 1
    full = times[(rows["fill"] >= FULL) & (times > times[first])]
    budget = Budget(
        limit=None,
        period="orbit" if mission.surroundings.period else "day",
        period_s=period,
        rehearsed_s=float(times[-1]),
        is_whole_flight=bool(plan.is_whole and times[-1] > 0.99 * plan.times[-1]),
        slew_rate_deg_s=math.degrees(mission.slew_limit),
        peak_torque_n_m={n: float(np.linalg.norm(t, axis=1).max()) for n, t in torques.items()},
        secular_n_m_s={name: secular for name, (secular, _) in momenta.items()},
        cyclic_n_m_s=momenta["total"][1],
        load_n_m_s=(period * load).tolist(),
        unloading_n_m_s={name: (period * most).tolist() for name, most in reach.items()},
        short_axes=[axis for axis, short in zip("XYZ", is_short, strict=True) if short],
        mean_field_t=float(np.linalg.norm(plan.fields, axis=1).mean()),
        tumble=_tumble(attitude, rows, fills, first if len(sailing) else None),
        torque_share=_torque_share(wheels, total),
        peak_stored_fill=1.0 if len(full) else float(fills[first:].max()),
        peak_wheel_fill=float(rows["fill"].max()),
        full_after_s=float(full[0]) if len(full) else None,
        steering=steered,
        after_losing=list(after_each_loss(mission, trials, plan)),
        with_faults=with_faults(mission, trials, plan),
    )
    if not wheels.span_three_axes:
        is_full = steered.limit == "momentum"
        budget = replace(budget, full_after_s=steered.limit_after_s if is_full else None)
    elif not (len(full) or budget.is_whole_flight) and budget.short_axes:
        budget = replace(budget, full_after_s=_filling_time(times[first:], fills[first:]))
    return replace(budget, limit=_limit(budget, mission.duration))


def _limit(budget: Budget, duration: float) -> str | None:
    fills = budget.full_after_s is not None and budget.full_after_s <= duration
    if budget.tumble and ((takes := budget.tumble.removal_s) is None or takes > duration):
        return "tumble"
    if budget.torque_share > 1:
        return "torque"
    if budget.steering.by != "wheels":
        return budget.steering.limit
    return "momentum" if fills else None


def _torque_share(wheels: Wheels, torques: Array) -> float:
    """The envelope of torques is that of wheels which hold as much as these give."""
    if not len(wheels.axes):
        return 0.0
    giving = Wheels.of(wheels.axes, wheels.torque_limits, wheels.torque_limits, wheels.momenta)
    return float(giving.busiest(torques).max() / giving.max_momentum)


def _momenta(plan: Plan, torques: Array, period: float) -> tuple[float, float]:
    """What a period adds in inertial space on average, and the largest swing about that trend."""
    times = plan.times
    gathered = cumulative_trapezoid(plan.attitudes.apply(torques.copy()), times, axis=0, initial=0)
    edges = np.arange(0, times[-1] * (1 + 1e-9), min(period, times[-1]))
    at_edges = interpolate_rows(edges, times, gathered)
    trend = interpolate_rows(times, edges, at_edges)
    secular = np.linalg.norm(np.diff(at_edges, axis=0), axis=1).mean() * period / edges[1]
    swings = np.linalg.norm(gathered - trend, axis=1)[times <= edges[-1]]
    return float(secular), float(swings.max())


def _reach(attitude: Attitude, table: FlightTable, plan: Plan) -> dict[str, Array]:
    """Each actuator's mean torque about each axis, if it were given wholly to that axis."""
    loads, axes, reach = plan.loads, np.eye(3), {}
    some = loads[:: math.ceil(len(loads) / _SAMPLES)]
    if attitude.max_dipole.any() and plan.fields.any():
        each = np.cross(np.diag(attitude.max_dipole), loads["field"][:, None])
        reach["magnetorquers"] = np.abs(each).sum(axis=1).mean(axis=0)
    if moving := attitude.translator:
        each = moving.mass_share * moving.travel * np.cross(axes[:2], loads["force"][:, None])
        reach["translator"] = np.abs(each).sum(axis=1).mean(axis=0)
    if panels := attitude.panels:
        assert table.attitude is not None
        record, numbers = table.attitude.panels, range(panels.panels)
        each = np.array(
            [[model.panel_torque(record, x, attitude.area, i) for i in numbers] for x in some]
        )
        reach["panels"] = np.ptp(panels.tint) / 2 * np.abs(each).sum(axis=1).mean(axis=0)
    if attitude.blades:
        reach["blades"] = np.mean([_blade_reach(attitude, table.vehicle, x) for x in some], axis=0)
    return reach


def _blade_reach(attitude: Attitude, vehicle: Vehicle, loads: model.Loads) -> Array:
    """A common pitch gives roll. With cyclic pitch it gives torque in the plane, as their product.

    For that the two are swung together, so the pitch rate and the roll that the wheels can lend
    limit their size.
    """
    assert attitude.blades
    actuators, seen = vehicle.actuators, (tuple(vehicle.b), tuple(loads.sunlight))
    size = loads.pressure * attitude.area * actuators.lightness[1] * attitude.blades.radius
    half, rate = actuators.max_pitch / 2, actuators.pitch_change / vehicle.step
    swing = min(half, math.sqrt(attitude.wheels.max_momentum * rate / (2 * size + 1e-300)))
    ends = [
        [model.blade_torque(*seen, *(sign * pitches)) for sign in (swing, -swing)]
        for pitches in np.array([[1.0, 1, 0], [1, 0, 1]])
    ]
    in_plane = np.abs(np.mean(ends, axis=1)).sum(axis=0)[:2] / 2  # a sine's mean square
    return size * np.append(in_plane, abs(model.blade_torque(*seen, half, 0.0, 0.0)[2]))


def _tumble(attitude: Attitude, rows: Array, fills: Array, end: int | None) -> Tumble | None:
    """`end` is the row at which the sail starts to sail, if it does within the rehearsal."""
    if not attitude.rate.any():
        return None
    sizes, times = np.linalg.norm(rows["momentum"], axis=1), rows["time"]
    if not (is_held := attitude.wheels.span_three_axes):
        fills = np.fmax(sizes / attitude.wheels.max_momentum, 1e-9)
    can_unload = attitude.max_dipole.any() or attitude.panels or attitude.blades
    removal = None if end is None else float(times[end])
    if end is None and sizes[-1] < 0.99 * sizes[0] and can_unload:
        # At the rate so far, to half-full wheels.
        to_go = sizes[-1] * max(1 - 0.5 / fills[-1], 0.0)
        removal = float(times[-1] * (1 + to_go / (sizes[0] - sizes[-1])))
    if (
        is_held and fills[0] > 1 and fills.min() > 1 and end is not None
    ):  # the loop could only give up
        removal = None
    return Tumble(float(np.linalg.norm(attitude.inertia @ attitude.rate)), float(fills[0]), removal)


def _filling_time(times: Array, fills: Array) -> float | None:
    """When the wheels fill at the trend of their peak, from the first half to the second."""
    if len(fills) < 2:
        return None
    early, late = (float(half.max()) for half in np.array_split(fills, 2))
    if not (growth := (late - early) / (np.ptp(times) / 2)) > 0:
        return None
    return float(times[-1] + max(FULL - late, 0.0) / growth)
