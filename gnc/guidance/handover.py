"""When the per-orbit law hands the steering to the local law.

A plan freezes the orbit and the Sun for one revolution, has no slew limit, and is flown open loop.
Each test here is made once an orbit, and names a way in which that would do worse than feedback.
"""

import math

from gnc.guidance.objective import element_size
from gnc.guidance.orbit_settings import OrbitSettings
from gnc.guidance.planner.records import WINDOWS, Goal
from gnc.jit import kernel
from gnc.physics.elements import Frames
from gnc.physics.kepler import Ellipse
from gnc.vehicle import Vehicle

# A strength is ε a²/μ, the sail's acceleration over gravity. An orbit changes by up to ten of them.
_STRONG = 5e-3
_STRONG_FOR_ONE_ELEMENT = 5e-4
HELD_SWING = 6.0  # of a held element within a planned orbit, in units of ε a²/μ
_SUN_TURN = 0.1  # rad in one orbit


@kernel
def plan_would_mislead(
    vehicle: Vehicle,
    settings: OrbitSettings,
    orbit: Ellipse,
    frames: Frames,
    strength: float,
    duration: float,
) -> bool:
    goal, tolerance = settings.objective.goal, settings.safeguards.tolerance
    if goal.count == 1:
        # With nothing to trade against, the plan is the local law on a frozen orbit.
        sun_turn = abs(vehicle.sun.mean_motion) * duration
        is_slow = settings.aero.look_ahead != 0
        return is_slow or strength > _STRONG_FOR_ONE_ELEMENT or sun_turn > _SUN_TURN
    for row in range(0 if settings.objective.has_target else goal.count):
        swing = HELD_SWING * strength * element_size(goal.elements[row], orbit, frames)
        if 0.0 < tolerance[row] < swing:
            return True
    return strength > _STRONG


@kernel
def windows_would_serve(vehicle: Vehicle, goal: Goal, duty: float, duration: float) -> bool:
    """Whether a last orbit can be flown in thrust windows that are open for this share of it."""
    if goal.count == 1 or vehicle.max_cone < 0.5 * math.pi:
        return False
    steps_to_turn = max(0.5 * math.pi / vehicle.max_turn, 1.0)
    return duty * duration / WINDOWS > 2.0 * steps_to_turn * vehicle.step
