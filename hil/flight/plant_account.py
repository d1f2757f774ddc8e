"""What a flight against a user's simulator adds to the verdict: how its forces compare."""

import math
from dataclasses import replace

from hil.judge.judge import History
from hil.judge.verdict import finding
from hil.judge.words import goal_of
from hil.plant.outside import OutsidePlant
from hil.plant.plant import Plant

PLANT_OUTCOMES = ("sail_force_share", "sail_acceleration_m_s2", "unexplained_acceleration_m_s2")
_LEAST_SHARE = 0.05  # of the scenario's force; with less, the plant has no sail to speak of


def with_plant(history: History, plant: Plant) -> History:
    """A judge takes the sail's force from its attitude, so gravity's drift could pass for it."""
    if not isinstance(plant, OutsidePlant):
        return history
    forces, share, goal = plant.forces, plant.forces.share, history.goal
    rest = f"{forces.unexplained:.2g} m/s² rms, where the sail gives {forces.sail:.2g}"
    if share is None:
        remark = (
            f"The plant's forces differ from the scenario's by {rest}. The guidance and the verdict"
            " both assume the scenario's, so make it state the forces that the plant has."
        )
    else:
        remark = (
            f"The plant's sail gives {round(100 * share, 1) + 0.0:.1f} % of the built-in truth's"
            f" force. Their other forces differ by {rest}."
        )
        if share < _LEAST_SHARE:
            no_force = finding("no-sail-force", "missed", 0.0, share=share)
            goal = goal_of([*goal.findings, replace(no_force, goal_from_day=None)])
    figures = math.nan if share is None else share, forces.sail, forces.unexplained
    return replace(
        history,
        goal=goal,
        outcomes=history.outcomes | dict(zip(PLANT_OUTCOMES, figures, strict=True)),
        remarks=(*history.remarks, remark, *plant.chosen.notes),
    )
