"""What a flight against a user's simulator adds to the verdict: how its forces compare."""

import math
from dataclasses import replace

from hil.judge.judge import History
from hil.judge.verdict import finding
from hil.judge.words import goal_of
from hil.plant.forces_felt import Fit
from hil.plant.outside import OutsidePlant
from hil.plant.plant import Plant

PLANT_OUTCOMES = Fit._fields
_LEAST_SHARE = 0.05  # of the scenario's force; with less, the plant has no sail to speak of
_ADVICE = "Guidance and the verdict assume the scenario's forces, so make it state the plant's."


def with_plant(history: History, plant: Plant) -> History:
    """A judge takes the sail's force from its attitude, so gravity's drift could pass for it."""
    if not isinstance(plant, OutsidePlant):
        return history
    fit, goal = plant.forces.fit(), history.goal
    if fit.sail_force_share < _LEAST_SHARE:
        no_force = finding("no-sail-force", "missed", 0.0, share=fit.sail_force_share)
        goal = goal_of([*goal.findings, replace(no_force, goal_from_day=None)])
    remarks = (*history.remarks, _remark(fit), *plant.chosen.notes)
    return replace(history, goal=goal, outcomes=history.outcomes | fit._asdict(), remarks=remarks)


def _remark(fit: Fit) -> str:
    share, sail, unexplained, j2_share = fit
    sentences = []
    if not math.isnan(share):
        sentences.append(f"The plant's sail gives {_percent(share)} of the built-in truth's force.")
    if j2_share != 1:
        sentences.append(f"The plant has {_percent(j2_share)} of the scenario's J2.")
    sentences.append(
        f"The plant's {'other ' * bool(sentences)}forces differ from the scenario's by"
        f" {unexplained:.2g} m/s² rms, where the sail gives {sail:.2g}."
    )
    return " ".join(sentences + [_ADVICE] * (math.isnan(share) or j2_share != 1))


def _percent(share: float) -> str:
    return f"{round(100 * share, 1) + 0.0:.1f} %"
