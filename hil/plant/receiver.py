"""What the truth's GNSS receiver is told of GPS time, and of the Earth's rotation by ERFA."""

from ground.astro.orientation import earth_turns
from ground.astro.timescales import gps_seconds
from hil.plant.simulator import Simulator
from hil.truth.sensors.receiver import WEEK, Receiver


def renew_receiver(plant: Simulator, step: int) -> int:
    """The knots from this step's on, with one to spare: a step is sensed before it is renewed."""
    receiver: Receiver = plant.block[0]["sensors"]["receiver"]
    mission, first = plant.mission, step // receiver.spacing
    receiver["week"], receiver.seconds = divmod(gps_seconds(mission.epoch), WEEK)
    for index in range(first, first + 3):
        time = index * receiver.spacing * plant.step
        receiver.knots[index % len(receiver.knots)] = earth_turns(mission.day, time)
    return (first + 1) * receiver.spacing
