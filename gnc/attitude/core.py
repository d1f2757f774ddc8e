"""The attitude loop made ready to fly, beside a law's core."""

from functools import partial
from typing import Any

import numpy as np

from gnc.attitude.records import Loop, LoopSettings
from gnc.attitude.settings import check_settings
from gnc.block import AnyCore, shared_parts
from gnc.records import Records


class AttitudeCore:
    """`cores` is the block of a `FlightCore`. Raises ValueError if the settings cannot be flown."""

    def __init__(self, settings: LoopSettings, cores: Records[AnyCore]) -> None:
        from gnc.attitude import loop  # so that no other flight pays to load it

        self.block = Loop.zeros(1)
        self.block["settings"] = settings
        check_settings(self.block[0].settings, cores[0].vehicle)
        self.sensors = self.block[0].sensors
        self.actuation = self.block[0].actuation
        self.sensor_bytes = self.block["sensors"].view(np.uint8).data
        self.arguments: tuple[Any, ...] = self.block, *shared_parts(cores)
        self.kernels = loop.before_guidance, loop.after_guidance, loop.rest_in_silence
        copies: list[Any] = [part.copy() for part in self.arguments]
        for kernel in self.kernels:  # compile now, not in the first step
            kernel(*copies)
        self.before_guidance, self.after_guidance, self.fall_silent = (
            partial(kernel, *self.arguments) for kernel in self.kernels
        )
