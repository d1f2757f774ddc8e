"""The least-time transfer: the ground's design, and the board's longest steps while it solves."""

from time import thread_time
from unittest.mock import patch

import numpy as np

from benchmarks.timing import note, readable, seconds
from gnc.core import FlightCore
from ground.designing import design_mission
from ground.mission.common import Mission
from hil.flight.in_process import Simulation

_ROUNDS = 3


def _step_times(mission: Mission) -> np.ndarray:
    """The least of a few replays for each step, which leaves out the system's pauses."""
    design = design_mission(mission)
    simulation, states = Simulation(mission, design), []
    while simulation.flying:
        simulation.fly_step()
        states.append(simulation.core.state.tobytes())
    times = np.zeros((_ROUNDS, len(states)))
    for row in times:
        core = FlightCore(design.table)
        for step, state in enumerate(states):
            start = thread_time()
            core.exchange(state)
            row[step] = thread_time() - start
    return times.min(axis=0)


def main() -> None:
    from tests.support.transfers import KNOWN, known, loaded

    with patch("ground.design.cache.cache_folder", lambda: None):  # or a second run times the cache
        design_mission(loaded(known("tilt")))
        designs = [seconds(lambda name=name: design_mission(loaded(known(name)))) for name in KNOWN]
    note("Designing each known transfer", f"{readable(min(designs))} to {readable(max(designs))}")
    cold = {"seed": "none"}
    world = {
        "gravity": {"degree": 20},
        "third_bodies": ["sun", "moon"],
        "atmosphere": "nrlmsise-00",
    }
    low = {"target": {"a_km": 7090, "e": 0}, "tolerance": None} | cold
    flights = {
        "GTO to GEO": loaded(known("gto"), step_s=300, guidance=cold),
        "a low climb in the full world": loaded(
            known("low-climb"),
            step_s=20,
            orbit={"a_km": 7078},
            environment=world,
            guidance=low,
            truth={"position_noise_km": 0.01, "velocity_noise_m_s": 0.05},
        ),
    }
    for name, mission in flights.items():
        times = _step_times(mission)
        spread = f"median {readable(float(np.median(times)))}, worst {readable(times.max())}"
        note(f"A step of {name}, from cold", f"{spread}, over {len(times):,}")
