"""The checks on the steps of every flight. A new one is a file, and its function listed here."""

from hil.checks import (
    attitude_sensors,
    commands,
    orbit_sensors,
    pointing,
    power,
    rigid_body,
    stored_commands,
)
from hil.checks.check import Check, Setup
from hil.checks.own import own_checks
from hil.regime_parts import has_regime_part, regime_part

_AVIONICS = orbit_sensors, attitude_sensors, pointing, power, stored_commands
CHECKS = (commands.command_checks, rigid_body.rigid_body_checks, *(x.checks for x in _AVIONICS))


def simulation_checks(setup: Setup) -> list[Check]:
    """Those of a flight with no link: what the spacecraft must keep to, and the user's own."""
    checks = [check for part in _AVIONICS for check in part.checks(setup)]
    return checks + own_checks(setup, (check.name for check in checks))


def step_checks(setup: Setup) -> list[Check]:
    """With the regime's and the user's. Each function gives those that apply, which may be none."""
    has_own = has_regime_part(setup.mission, "checks")
    own = regime_part(setup.mission, "checks").CHECKS if has_own else ()
    checks = [check for checks_for in (*CHECKS, *own) for check in checks_for(setup)]
    return checks + own_checks(setup, (check.name for check in checks))
