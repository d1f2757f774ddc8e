"""The laws round one body, as they are compiled for a sail whose faces are not to be exchanged.

No other sail's firmware holds these kernels.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from gnc.faces.look_ahead import choose_route, longest_half_turn, route_of
from gnc.faces.routes import ROUND_THE_RIM, on_lit_side, waypoint
from gnc.guidance.drag.look_ahead import Forecast, choose_sample
from gnc.guidance.drag.pilot import PilotCore, longest_slew
from gnc.guidance.drag.situation import Situation
from gnc.guidance.law import Law
from gnc.jit import inlined, kernel, specialise
from gnc.jit.substitution import substituted
from gnc.physics.quaternions import body_z, load_quaternion
from gnc.physics.vectors import Vector, dot, load, scale, store, unit
from gnc.records import Array

_WRONG_FACE = math.sin(math.radians(20))  # from beyond this, the way back is not by a route

guide: Callable[[PilotCore, Array, Vector], Vector]  # bound by `with_faces`


@cache
def with_faces(law: Law, turning_face: int) -> Law:
    """`turning_face` is the one that half turns keep lit: 1 the front, −1 the back, 0 neither."""
    if "pilot" not in (law.memory.names or ()):
        return law
    planning = specialise(_by_planned_film, guide=law.guide)
    if not turning_face:
        return replace(law, guide=planning)
    changes: dict[Any, Any] = {choose_sample: _choose, longest_slew: longest_half_turn}
    changes |= {_sign: _back} if turning_face < 0 else {}
    return replace(law, guide=substituted(specialise(_by_route, guide=planning), changes))


def _by_planned_film(core: PilotCore, grid: Array, sunlight: Vector) -> Vector:
    """Plans look ahead, so the face that happens to be lit now must not change them."""
    store(core.vehicle.b, load(core.nominal.b))
    return guide(core, grid, sunlight)  # noqa: F821


def _by_route(core: PilotCore, grid: Array, sunlight: Vector) -> Vector:
    """The law's normal, or a waypoint on the way to it."""
    wanted = unit(guide(core, grid, sunlight))  # noqa: F821
    state, forecast = core.state, core.memory.pilot.forecast
    normal = scale(_sign(), body_z(load_quaternion(state.quaternion)))
    wanted = on_lit_side(wanted, sunlight, normal)
    if core.vehicle.max_turn < 0.5 * math.pi and dot(normal, sunlight) > -_WRONG_FACE:
        is_foreseen = forecast.made <= state.time < forecast.expires
        route = route_of(forecast.choice) if is_foreseen else ROUND_THE_RIM
        wanted = waypoint(route, normal, wanted, sunlight)
    return scale(_sign(), wanted)


@kernel
def _choose(forecast: Forecast, now: Situation, normal: Vector, turn: float) -> int:
    return choose_route(forecast, now, scale(_sign(), normal), turn)


@inlined
def _sign() -> float:
    """Of the normal out of the dark face, on the body's Z."""
    return 1.0


@inlined
def _back() -> float:
    return -1.0
