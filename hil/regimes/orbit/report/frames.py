"""Which steps of a flight round one body its playback shows."""

import math

import numpy as np

from gnc.records import Array, Records
from hil.report.presenter import even_steps
from hil.truth.spacecraft import Spacecraft

MOST_FRAMES = 3000
FRAMES_PER_ORBIT = 100
_LEAST_PER_ORBIT = 60  # fewer would not draw a round orbit


def orbit_steps(samples: Records[Spacecraft], mu: float, step: float, steps: int) -> list[Array]:
    """The whole flight if its revolutions are few, or else single ones spread evenly through it.

    `samples` are true states, evenly spread in time.
    """
    radii = np.linalg.norm(samples["position"], axis=1)
    inverse_a = np.maximum(2 / radii - np.sum(samples["velocity"] ** 2, axis=1) / mu, 0)
    laps_per_step = np.nan_to_num(np.sqrt(mu * inverse_a**3)) * step / math.tau
    if steps * min(_LEAST_PER_ORBIT * laps_per_step.max(), 1) <= MOST_FRAMES:
        wanted = 2 * FRAMES_PER_ORBIT * laps_per_step.max() * steps
        return [even_steps(steps, int(np.clip(wanted, 600, MOST_FRAMES)))]
    count, stretches = MOST_FRAMES // FRAMES_PER_ORBIT, []
    for share in np.linspace(0, 1, count):
        rate = laps_per_step[round(share * (len(samples) - 1))]
        length = min(math.ceil(1 / max(rate, 1e-300)) + 1, steps // count)
        stretches.append(round(share * (steps - length)) + even_steps(length, FRAMES_PER_ORBIT))
    return stretches
