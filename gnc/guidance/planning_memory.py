"""What the per-orbit law keeps between steps."""

from typing import TypeAlias

from gnc.block import Core
from gnc.guidance.drag.pilot import Pilot
from gnc.guidance.drag.planning import DragNodes
from gnc.guidance.feedback import Drift
from gnc.guidance.mean_elements import MeanElements
from gnc.guidance.orbit_memory import Local
from gnc.guidance.orbit_settings import OrbitSettings
from gnc.guidance.planner.records import Goal, Plan, Workspace
from gnc.guidance.steering import Steering
from gnc.physics.element_names import ELEMENT_COUNT
from gnc.records import Array, Struct, array


class PlanningMemory(Struct):
    steering: Steering
    work: Workspace
    plan: Plan
    goal: Goal  # this orbit's: with drift correction, or aimed at the target
    drift: Drift
    mean: MeanElements
    costate: Array = array(ELEMENT_COUNT)  # of the last plan that was optimal
    plan_time: float
    next_plan_time: float
    thrusting: int  # 0 to coast until the next plan
    handed_over: int  # 1 for the local law to steer until the next plan
    local: Local
    # The distance to the target when the last throttled orbit began; zero once keeping.
    throttled_from: float
    nodes: DragNodes
    pilot: Pilot
    regular_weights: Array = array(5)  # of the plan's costate, on the plan's ellipse:
    a: float
    e: float
    axes: Array = array((3, 3))
    planned_rate: float


PlanningCore: TypeAlias = Core[OrbitSettings, PlanningMemory]
