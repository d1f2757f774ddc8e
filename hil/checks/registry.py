"""Every check on the steps of a flight. A new one is a file, and its function listed here."""

from hil.checks import actuators, commands, fault_response, rigid_body, view
from hil.checks.check import Check, Setup

CHECKS = (
    commands.command_checks,
    actuators.actuator_checks,
    rigid_body.rigid_body_checks,
    view.view_checks,
    fault_response.fault_response_checks,
)


def step_checks(setup: Setup) -> list[Check]:
    """Each function gives the checks that apply to this flight, which may be none."""
    return [check for checks_for in CHECKS for check in checks_for(setup)]
