"""The peaks and sums on which a verdict rests, kept for a sail that a user's simulator moves."""

from gnc.jit import kernel
from gnc.records import Record, Records
from hil.plant.simulator import Simulator
from hil.truth.rotations import put_quaternion, quaternion_in
from hil.truth.spacecraft import Spacecraft, take_attitude

TOTALS = (
    "peak_turn", "peak_wheel_fill", "peak_rate", "translator_path", "full_time", "is_detumbling",
    "detumbling_full_time",
)  # fmt: skip


def add_to_totals(own: Simulator, befores: Record) -> None:
    """The step from `befores`, of length 1, to the true state. Its quaternion is normalised too."""
    _add_turn(own.spacecrafts, befores)
    if own.mission.attitude:
        from hil.plant.rigid_body import add_rotation

        add_rotation(own.block, befores)


@kernel
def _add_turn(spacecrafts: Records[Spacecraft], befores: Records[Spacecraft]) -> None:
    true = spacecrafts[0]
    now = quaternion_in(true.quaternion)
    put_quaternion(true.quaternion, quaternion_in(befores[0].quaternion))
    take_attitude(true, now)
