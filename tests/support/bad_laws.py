"""Laws that steer badly on purpose, and flights under them with no serial link."""

import numpy as np

from gnc import FlightCore
from gnc.messages.step import Command
from gnc.own_law import OwnCore
from ground import design_mission
from hil.flight.in_process import Simulation
from hil.judge.samples import normals_of


def across(axis, near):
    """The unit vector square to the axis that is nearest to `near`."""
    for trial in (near, np.array([0.3, 0.5, 0.8])):
        side = trial - axis * (trial @ axis)
        if (size := np.linalg.norm(side)) > 1e-6:
            break
    return side / size


def normal_of(state):
    return normals_of(state["quaternion"][None])[0]


def good_normal(core, state):
    core.exchange(state.tobytes())
    return core.command["wanted_normal"].copy()


def face(table, steps):
    return lambda state, sunlight, command: sunlight


def edge_on(table, steps):
    return lambda state, sunlight, command: across(sunlight, normal_of(state))


def freeze(table, steps):
    return lambda state, sunlight, command: normal_of(state)


def reverse(table, steps):
    """It thrusts where the good law coasts, and to the other side."""
    core = FlightCore(table)

    def guide(state, sunlight, command):
        good = good_normal(core, state)
        cos = good @ sunlight
        return np.sqrt(max(1 - cos**2, 0)) * sunlight - cos * across(sunlight, good)

    return guide


def at_random(table, steps):
    rng = np.random.default_rng(steps)
    return lambda state, sunlight, command: rng.normal(size=3)


def quit_early(table, steps):
    core = FlightCore(table)

    def guide(state, sunlight, command):
        if state["step"] < steps / 10:
            return good_normal(core, state)
        return across(sunlight, normal_of(state))

    return guide


# "safe" is the scenario's own law, with no sound state after the first.
BAD_LAWS = {
    "face": face,
    "edge-on": edge_on,
    "freeze": freeze,
    "reverse": reverse,
    "random": at_random,
    "safe": None,
    "quit": quit_early,
}


class _BadFlight(Simulation):
    def __init__(self, law, mission, design):
        super().__init__(mission, design)
        self._law, self.truths, self.commands = law, bytearray(), bytearray()
        self.core = self._core_for(design.table)

    def _core_for(self, table):
        if law := BAD_LAWS[self._law]:
            return OwnCore(table, lambda table: law(table, self.mission.steps))
        return FlightCore(table)

    def _upload(self, table):
        """The bad law flies the new table too."""
        old, self.core = self.core, self._core_for(table)
        self.core.take_over(old)

    def _exchange(self, state, faults):
        told = np.frombuffer(bytearray(state), self.core.messages.state)
        if self.steps and self._law == "safe":
            told["position"] = np.nan
        self.truths += self.plant.true_states.tobytes()
        command = self.core.exchange(told.tobytes())
        self.commands += command
        return command

    def _flush(self):
        """`flown_by` fills the trace."""


def flown_by(law, mission, design=None):
    """Its history, and the true state before each step. No ground station helps it."""
    flight = _BadFlight(law, mission, design or design_mission(mission))
    flight._station = None
    while flight.flying:
        flight.fly_step()
    true_states = np.frombuffer(flight.truths, flight.plant.true_states.dtype)
    sent = np.frombuffer(flight.commands, Command.dtype)
    sent["events"] = 0  # so that only the steering can fail it
    flight.trace.add(true_states, sent)
    return flight.history(), true_states
