"""A flight in process gives the same commands as one over a serial port."""

from ground.designing import design_mission
from hil.flight.in_process import Simulation
from hil.harness import fly
from hil.recording import Recording
from tests.support.scenarios import mission


def test_in_process_is_the_same_flight_as_over_serial():
    flight = mission("l1-vanes-worn", duration_days=50, system={"eccentricity": True})
    simulation = Simulation(flight, design_mission(flight))
    simulation.run(flight.steps)
    last = next(Recording(fly(flight).folder).steps())["command"][-1]
    assert simulation.core.command.tobytes() == last.tobytes()
