"""Least-time tables whose `safeguards` are of version 2 or less. They take up any new plan."""

from gnc.guidance.transfer.records import TransferPlan
from gnc.guidance.transfer.schedule import Schedule, is_unproven_delay
from gnc.jit import kernel
from gnc.jit.substitution import Replacements


@kernel
def _never(found: TransferPlan, plan: TransferPlan, schedule: Schedule, time: float) -> bool:
    return False


WITHOUT_PROOF: Replacements = {is_unproven_delay: _never}
