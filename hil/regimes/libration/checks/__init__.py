"""The checks that a mission between the Sun and a planet adds."""

from hil.regimes.libration.checks.actuators import actuator_checks
from hil.regimes.libration.checks.view import sun_angle_checks, view_checks

CHECKS = (actuator_checks, view_checks, sun_angle_checks)
