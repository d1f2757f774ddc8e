"""A budget in words: the verdict, what would help, and lines for a terminal."""

import math
from typing import Any

from ground.astro.timescales import DAY
from ground.design.attitude.budget import Budget
from ground.design.attitude.trials import NARROW
from ground.digits import format_number, round_to_digits
from ground.mission.common import Mission

_ROD_YIELD = 0.3  # of dipole times field, that rods give against a steady torque, with margin
_WEAK_FIELD = 1e-6  # T, below which sunlight is the better way to unload
_LESSENED_BY = {
    "gravity_gradient": "a higher orbit",
    "sunlight": "a centre of pressure nearer the centre of mass",
    "drag": "a higher orbit, or a centre of pressure nearer the centre of mass",
    "residual_dipole": "a smaller residual dipole",
}
_FAILINGS = {
    "momentum": "a wheel fills",
    "pointing": "the error passes attitude.pointing_deg",
    "rate": "the sail passes its slew limit",
}


def budget_facts(budget: Budget, mission: Mission) -> dict[str, Any]:
    """`attitude` in `design --json`."""
    return budget.as_dict() | {"verdict": _verdict(budget), "advice": _advice(budget, mission)}


def budget_warnings(facts: dict[str, Any]) -> tuple[str, ...]:
    if facts["carries"]:
        return ()
    return (f"attitude: {facts['verdict']}. It would help to have {'; or '.join(facts['advice'])}",)


def describe_steering(steering: dict[str, Any]) -> str:
    """One of the budget's, as `--json` has it."""
    if steering["by"] == "nothing":
        return "nothing is left that can point the sail"
    text = f"the {steering['by']} slew at {steering['slew_rate_deg_s']:.3g}°/s"
    error, limit = steering["pointing_error_deg"], steering["limit"]
    if limit == "pointing":
        lost = "the sail tumbles" if error == 180 else f"the error reaches {error:.3g}°"
        return f"{text}, but {lost}"
    if limit:
        return f"{text}, but {_FAILINGS[limit]} after about {_time(steering['limit_after_s'])}"
    return text + (", and carry the plan" if error is None else f", and point within {error:.2g}°")


def describe_budget(facts: dict[str, Any]) -> list[str]:
    each, verdict = f"N m s in one {facts['period']}", facts["verdict"]
    part = "the whole flight" if facts["is_whole_flight"] else "from the flight's start"
    rows = {
        "slew rate": f"{facts['slew_rate_deg_s']:.3g}°/s with empty wheels",
        "peak torque": _by_source(facts["peak_torque_n_m"], "N m"),
        "secular momentum": _by_source(facts["secular_n_m_s"], each),
        "cyclic momentum": f"{facts['cyclic_n_m_s']:.3g} N m s",
        "load on X, Y, Z": f"{_triple(facts['load_n_m_s'])} {each}",
        **{f"{name} unload": f"up to {_triple(x)}" for name, x in facts["unloading_n_m_s"].items()},
    }
    if tumble := facts["tumble"]:
        takes = tumble["removal_s"]
        fate = "not removed" if takes is None else f"removed in about {_time(takes)}"
        rows["initial tumble"] = (
            f"{tumble['momentum_n_m_s']:.3g} N m s, {'taken by the wheels' if takes == 0 else fate}"
        )
    if (steering := facts["steering"])["by"] != "wheels":
        rows["slew rate"] = f"{facts['slew_rate_deg_s']:.3g}°/s about the best axis"
        rows["pointing error"] = (
            f"up to {steering['pointing_error_deg']:.3g}° on the {steering['by']}"
        )
    if steering["by"] != "rods":
        rows["torque margin"] = _percent(facts["margin"]["torque"])
        rows["momentum margin"] = (
            f"{_percent(max(facts['margin']['momentum'], 0))}; with slews, the fullest wheel"
            f" reaches {_percent(facts['peak_wheel_fill'])}"
        )
    for wheel, left in enumerate(facts["after_losing"], 1):
        rows[f"without wheel {wheel}"] = describe_steering(left)
        if left["by"] == "nothing" and "magnetorquers" in facts["unloading_n_m_s"]:
            rows[f"without wheel {wheel}"] += ", unless magnetorquers.stand_in = true"
    rows["rehearsed"] = f"{_time(facts['rehearsed_s'])}, {part}"
    return [f"{verdict[0].upper()}{verdict[1:]}.", *(f"{k:<26}{v}" for k, v in rows.items())]


def _verdict(budget: Budget) -> str:
    cannot = "the actuators cannot carry the plan"
    fills = budget.full_after_s and f"the wheels fill after about {_time(budget.full_after_s)}"
    if budget.limit == "tumble":
        assert budget.tumble
        if (takes := budget.tumble.removal_s) is None:
            return f"{cannot}: the initial tumble is not removed"
        return f"{cannot}: removing the initial tumble takes about {_time(takes)}, past the end"
    if budget.limit == "torque":
        return f"{cannot}: the peak torque is {budget.torque_share:.3g} times what the wheels give"
    if budget.limit in ("pointing", "rate"):
        when, error = _time(budget.steering.limit_after_s or 0), budget.steering.pointing_error_deg
        reach = "the sail tumbles" if error == 180 else f"the error reaches {error:.3g}°"
        return f"{cannot}: {_FAILINGS[budget.limit]} after about {when}, and {reach}"
    if budget.limit:
        return f"{cannot}: {fills}"
    carries = "the actuators carry the plan"
    if fills:
        return f"{carries} to its end, but {fills}"
    is_narrow = max(budget.peak_stored_fill, budget.peak_wheel_fill) > NARROW
    if is_narrow and budget.steering.by == "wheels":
        return f"{carries}, but so narrowly that a wheel may yet fill in flight"
    if not budget.is_whole_flight:
        return f"{carries}, to judge by its first {_time(budget.rehearsed_s)}"
    return carries


def _advice(budget: Budget, mission: Mission) -> list[str]:
    attitude, secular = mission.attitude, budget.secular_n_m_s
    assert attitude
    if budget.limit is None:
        return []
    if budget.limit == "torque":
        return [f"wheels of over {2 * budget.torque_share * attitude.wheels.max_torque:.2g} N m"]
    wheel, has_rods = attitude.wheels.max_momentum, "magnetorquers" in budget.unloading_n_m_s
    if budget.limit == "tumble":
        assert budget.tumble
        rods = [f"{'stronger ' * has_rods}magnetorquers"] * mission.has_magnetic_field
        three = "three " * (not attitude.wheels.span_three_axes)
        return [
            *rods,
            f"{three}wheels of {1.4 * max(budget.tumble.fill, 1) * wheel:.2g} N m s",
            "a lower initial rate",
        ]
    advice = []
    if (error := budget.steering.pointing_error_deg or 0) < 90 and budget.limit == "pointing":
        advice.append(f"an attitude.pointing_deg of {math.ceil(1.3 * error)}")
    if mission.has_magnetic_field:
        need = max(secular["total"], math.hypot(*budget.load_n_m_s)) / budget.period_s
        dipole = max(need / (_ROD_YIELD * budget.mean_field_t), 2 * attitude.max_dipole.max())
        advice.append(f"magnetorquers of about {dipole:.2g} A m²")
    is_high = budget.mean_field_t < _WEAK_FIELD
    if is_high and (short := budget.short_axes):
        names = " and ".join(short).replace("X and Y and", "X, Y and")
        means = "canted panels" if short == ["Z"] else "a translator or panels"
        means = "blades that pitch more quickly" if attitude.blades else means
        advice.append(
            f"{'more ' * bool(budget.unloading_n_m_s)}unloading about {names}, as from {means}"
        )
    elif attitude.translator:
        advice.append("a quicker translator, or one with more travel")
    advice.append("larger wheels" if attitude.wheels.span_three_axes else "wheels about three axes")
    source = max(_LESSENED_BY, key=lambda name: secular[name])
    if secular[source] and (source != "gravity_gradient" or budget.period == "orbit"):
        advice.append(_LESSENED_BY[source])
    return advice


def _by_source(values: dict[str, float], unit: str) -> str:
    parts = (f"{k.replace('_', ' ')} {v:.3g}" for k, v in values.items() if v and k != "total")
    return f"{values['total']:.3g} {unit} ({', '.join(parts)})".removesuffix(" ()")


def _triple(values: list[float]) -> str:
    largest = max(map(abs, values))
    return ", ".join(f"{value if abs(value) > 1e-9 * largest else 0:.3g}" for value in values)


def _percent(share: float) -> str:
    return f"{math.floor(100 * share + 1e-3)} %"


def _time(seconds: float) -> str:
    for unit, name in ((DAY, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * unit:
            return f"{format_number(round_to_digits(seconds / unit, 2))} {name}"
    return f"{seconds:.3g} s"
