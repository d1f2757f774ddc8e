"""The attitude loop made ready to fly, beside a law's core."""

from gnc.attitude.records import ActuatorSettings, Loop, LoopSettings
from gnc.attitude.settings import check_actuators, check_settings
from gnc.block import AnyCore, shared_parts
from gnc.records import Array, Records
from gnc.stage import Call, Stage

SETTINGS = ActuatorSettings  # of the table's "actuators" section


class AttitudeCore(Stage):
    """`cores` is the block of a `FlightCore`. Raises ValueError if the settings cannot be flown.

    For a user's controller, `whole` is a longer block that begins with a `Loop`, and `after` is the
    kernel that takes it.
    """

    def __init__(
        self,
        settings: LoopSettings,
        cores: Records[AnyCore],
        whole: Array | None = None,
        after: object = None,
    ) -> None:
        from gnc.attitude import loop  # so that no other flight pays to load it

        whole = Loop.zeros(1) if whole is None else whole
        self.block, shared = Loop.over(whole, 1), shared_parts(cores)
        self.block["settings"] = settings
        check_settings(self.block[0].settings, cores[0].vehicle)
        self.sensors = self.block[0].sensors
        self.actuation = self.block[0].actuation
        super().__init__(
            "attitude",
            whole,
            [self.block["settings"]],
            [self.block["memory"], self.block["actuation"]],
            {
                "before": Call(loop.before_guidance, (self.block, *shared)),
                "after": Call(after or loop.after_guidance, (whole, *shared)),
                "silence": Call(loop.rest_in_silence, (self.block, *shared)),
            },
            inputs=[self.block["sensors"]],
            outputs=[self.block["actuation"]],
        )

    def add_handover(self, phase: Stage) -> None:
        from gnc.attitude import loop

        self.add_call("handover", Call(loop.hand_over, (self.block, phase.whole)))

    def add_actuators(self, settings: ActuatorSettings) -> None:
        """The table's section of that name."""
        self.block["actuators"] = settings
        check_actuators(self.block[0].actuators, self.block[0].settings)
        self.fixed.append(self.block["actuators"])
        self.changing.append(self.block["actuator_memory"])
