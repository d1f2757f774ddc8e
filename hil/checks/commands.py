"""The checks on every command: form, deadline, agreement with the host, cone and slew limits."""

import math

import numpy as np

from gnc.records import Array, Records
from ground.mission.common import Mission
from hil.checks.attitude import cone_deg, rotation_between, turn_deg
from hil.checks.check import Check, Setup
from hil.recording import Step


def command_checks(setup: Setup) -> list[Check]:
    """A limit that the mission leaves out has no check."""
    mission = setup.mission
    sail, bench = mission.sail, mission.bench
    checks = [
        Check("finite", "bad numbers", 0, _bad_numbers),
        Check("unit quaternion", "", 1e-9, _quaternion_error),
        Check("sequence", "steps off", 0, _sequence_error),
        Check("deadline", "ms", 1e3 * bench.deadline, lambda steps: 1e3 * steps["latency"]),
    ]
    if setup.has_twin:
        checks.append(
            Check("agreement", "rad", bench.agreement, lambda steps: steps["disagreement"])
        )
    if mission.attitude:  # its commands are not the attitudes flown, which `rigid_body` checks
        return checks
    if sail.max_cone < math.pi / 2:
        checks.append(Check("cone", "deg", math.degrees(sail.max_cone), cone_deg))
    if math.isfinite(sail.max_slew):
        limit = math.degrees(sail.max_slew)
        checks.append(Check("slew", "deg/s", limit, lambda steps: turn_deg(steps) / mission.step))
    return checks


def disagreement(board: np.ndarray, host: np.ndarray, mission: Mission) -> Array:
    """The largest difference in angle or setting; infinite if modes, events or panels differ.

    A torque, dipole or translation counts as a share of its limit.
    """
    with np.errstate(all="ignore"):
        angles = rotation_between(board["quaternion"], host["quaternion"])
        for name, unit in _settings(mission).items():
            apart = np.abs(board[name] - host[name]).reshape(len(board), -1).max(axis=1) / unit
            angles = np.maximum(angles, apart)
    alike = np.all([board[name] == host[name] for name in ("mode", "events", "panels")], axis=0)
    return np.where(alike, angles, math.inf)


def _settings(mission: Mission) -> dict[str, float]:
    units = dict.fromkeys(("lightness", "reflectivity", "blades", "cyclic"), 1.0)
    if attitude := mission.attitude:
        units["wheel_torques"] = attitude.wheels.max_torque
        units["dipole"] = attitude.max_dipole.max() or 1.0
        units["translator_target"] = attitude.translator.travel if attitude.translator else 1.0
    return units


def _bad_numbers(steps: Records[Step]) -> Array:
    layout = steps.dtype["command"]
    fields = [name for name in layout.names or () if layout[name].base.kind == "f"]
    numbers = np.column_stack([steps["command"][name] for name in fields])
    return np.sum(~np.isfinite(numbers), axis=1)


def _quaternion_error(steps: Records[Step]) -> Array:
    return np.abs(np.linalg.norm(steps["command"]["quaternion"], axis=1) - 1)


def _sequence_error(steps: Records[Step]) -> Array:
    return np.abs(steps["command"]["step"].astype(float) - steps["state"]["step"])
