"""A flight in process gives the same commands as one over a serial port."""

from ground.designing import design_mission
from hil.flight.in_process import Simulation, simulate
from hil.harness import fly
from hil.recording import Recording
from tests.support.scenarios import mission


def test_in_process_is_the_same_flight_as_over_serial():
    flight = mission("l1-vanes-worn", duration_days=50, system={"eccentricity": True})
    simulation = Simulation(flight, design_mission(flight))
    simulation.run(flight.steps)
    last = next(Recording(fly(flight).folder).steps())["command"][-1]
    assert simulation.core.command.tobytes() == last.tobytes()


def test_a_long_flight_by_single_steps_is_the_compiled_one():
    flight = mission("acs3-raise-circular", duration_days=0.5)
    stepped = Simulation(flight, design_mission(flight))
    while stepped.flying:
        stepped.fly_step()
    assert stepped.steps > 4096
    assert stepped.history().outcomes == simulate(flight).outcomes
