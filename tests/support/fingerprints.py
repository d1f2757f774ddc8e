"""All that a scenario's flight and campaign come to, in a form that can be compared."""

import dataclasses
import hashlib
import pickle
from contextlib import suppress
from functools import cache, lru_cache
from types import SimpleNamespace

import numpy as np

from gnc.core import FlightCore
from ground.designing import design_mission, upload_tables
from ground.errors import InputError, SolverError
from ground.mission.cruise import CruiseMission
from ground.scenario.idle.campaign import campaign_kind
from hil.campaign.gate import gate_cases
from hil.campaign.run import find_study
from hil.checks.check import Setup
from hil.checks.outcomes import outcome_checks
from hil.checks.registry import step_checks
from hil.faults.frames import FaultyPort
from hil.flight.over_link import LinkLoop
from hil.plant.plant import build_plant


class _HostBoard:
    """Stands where the board does in the real loop, so that faults and uploads act."""

    def __init__(self, table, mission):
        self.frames, self._commands = [], []
        self.serial_port = FaultyPort(SimpleNamespace(write=self.frames.append), mission)
        self.replace_table(table)

    def replace_table(self, table):
        self._core = FlightCore(table)
        self.link = SimpleNamespace(messages=table.messages, greet=str)

    def exchange(self, state):
        self.serial_port.write(bytes(range(100)))
        self._commands.append(bytes(self._core.exchange(state)))
        return self._commands[-1], 0.0, 0.0

    def expected_commands(self):
        commands, self._commands = self._commands, []
        return np.frombuffer(b"".join(commands), self._core.messages.command)


_FLOWN = {}


@lru_cache(maxsize=64)
def mission_of(source):
    return source.mission()


def flight_of(source):
    """Each command and true state, the link's damage, the checks, the outcomes and the design."""
    mission = mission_of(source)
    key = pickle.dumps(dataclasses.replace(mission, text="", warnings=()))
    if key not in _FLOWN:
        _FLOWN[key] = _fly(mission)
    return _FLOWN[key]


def _fly(mission):
    try:
        design = design_mission(mission)
        later = upload_tables(mission, design)
    except (InputError, SolverError) as error:
        return {"refusal": str(error)}
    plant, board = build_plant(mission, design), _HostBoard(design.table, mission)
    unpaced = dataclasses.replace(mission, bench=dataclasses.replace(mission.bench, speed=0))
    loop = LinkLoop(unpaced, design, later, plant, board, board.serial_port)
    steps = np.concatenate(list(loop.blocks()))
    history = loop.history()
    outcomes = history.outcomes
    checks = step_checks(Setup(mission, design, True))
    checks += outcome_checks(mission, mission.steps - len(steps), history)
    # A sail that does not steer is still measured from its target; that counts under [expect].
    outcomes.pop("target_error", None)
    flown = steps["command"].tobytes() + steps["truth"].tobytes() + b"".join(board.frames)
    return {
        "flight": hashlib.sha256(flown).hexdigest(),
        "checks": repr([(check.name, check.low, check.high, check.worst) for check in checks]),
        "outcomes": repr(outcomes),
        "goal": history.goal,
        "design": repr(design.facts),
        "uploads": list(later),
        "bench": mission.bench,
        "ephemerides": mission.is_inertial and (mission.oem_version, mission.aem_version),
        "names": (mission.name, mission.centre),
        "start's label in the playback": isinstance(mission, CruiseMission) and mission.origin.name,
    }


@cache
def campaign_of(source):
    """Its results, without the columns that only repeat `vary`; None if it is refused."""
    scenario = source.scenario()
    with suppress(InputError):
        study = find_study(campaign_kind(scenario), source.mission())
        found = study(source, lambda work, jobs, _: (work(source, job) for job in jobs))
        rows, gate = found.rows, gate_cases(found.successes, scenario.campaign.min_success)
        repeated = {*scenario.campaign.vary, "f107", "truth.seed"}
        return sorted({repr([row[k] for k in row if k not in repeated] + gate) for row in rows})
    return None
