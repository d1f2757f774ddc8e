"""Least-time tables whose `safeguards` are of version 2 or less.

They take up any new plan, and find no more once a solve has broken down.
"""

from gnc.guidance.transfer.records import Solver, TransferPlan
from gnc.guidance.transfer.schedule import Schedule, forget_last_step, is_unproven_delay
from gnc.jit import kernel
from gnc.jit.substitution import Replacements


@kernel
def _never(found: TransferPlan, plan: TransferPlan, schedule: Schedule, time: float) -> bool:
    return False


@kernel
def _keep_last_step(solver: Solver) -> None:
    pass


WITHOUT_PROOF: Replacements = {is_unproven_delay: _never, forget_last_step: _keep_last_step}
