"""The attitude loop's section of a flight table, and its memory."""

import numpy as np

from gnc.attitude.messages import ACTUATION, SENSORS

ATTITUDE = np.dtype([("inertia", "<f8", (3, 3))])

MEMORY = np.dtype([("started", "i8")])

LOOP = np.dtype(
    [("settings", ATTITUDE), ("memory", MEMORY), ("sensors", SENSORS), ("actuation", ACTUATION)]
)
