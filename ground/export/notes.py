"""What an exported table says besides: its epoch, the Earth's orientation and its goal."""

import math

import numpy as np

from gnc.core import FlightCore
from gnc.records import Struct
from gnc.table import FlightTable
from ground.astro.earth_orientation import orientation_span
from ground.astro.timescales import DAY, gps_seconds
from ground.design.earth_rotation import orientation_knots
from ground.export.activated import Note, activated_table
from ground.export.goal_basis import goal_basis, has_goal
from ground.mission.common import Mission

_LEAST_SPAN = 365 * DAY  # since a real flight outlasts its scenario
_KNOT_SPACING, _MOST_KNOTS = 5 * DAY, 128


class Epoch(Struct):
    gps_seconds: float
    duration: float  # s, of the scenario


class Orientation(Struct):
    """Its knots follow it, from the epoch on: UT1 less GPS time and the pole's x and y, as f32."""

    spacing: float  # s


def exported_table(table: FlightTable, mission: Mission) -> bytes:
    """Activated, with its notes. `mission` is from the table's own phase on."""
    epoch = Epoch.new()
    epoch.gps_seconds, epoch.duration = gps_seconds(mission.epoch), mission.duration
    notes = {Note.EPOCH: epoch.tobytes()}
    if is_round_the_earth(mission):
        notes[Note.EARTH] = _earth_orientation(mission)
    if has_goal(table.law, table.settings.dtype):
        notes[Note.GOAL] = goal_basis(table, mission).tobytes()
    return activated_table(FlightCore(table), notes)


def is_round_the_earth(mission: Mission) -> bool:
    return mission.is_inertial and mission.surroundings.body.path == "earth"


def receiver_advice(table: FlightTable, mission: Mission) -> str:
    """What a program that has a GNSS receiver must know; nothing where there can be none."""
    if not is_round_the_earth(mission):
        return ""
    if sensors := mission.orbit_sensors:
        longest = table.sections["orbit_sensors"]["filter"]["longest_outage"]
        seldom = f"may give a fix as seldom as every {longest:,.0f} s, as noisy as sensors.gnss"
        return seldom if sensors.gnss else "is not used, since the scenario has no sensors.gnss"
    if "estimator" in table.parts:
        return "may give fixes as seldom as your estimator can bear"
    if not mission.is_filtered:
        return "needs a fix at every step. For fewer, set navigation.filter = true"
    tuning = table.settings["filter"]
    return (
        f"may give a fix as seldom as every {tuning['longest_outage']:,.0f} s. The filter expects"
        f" noise of {tuning['position_noise']:.2g} m and {tuning['velocity_noise']:.2g} m/s, which"
        " navigation.position_noise_km and velocity_noise_m_s set"
    )


def _earth_orientation(mission: Mission) -> bytes:
    """As far as the IERS has measured or predicted it. The last knot's values hold after that."""
    known = (orientation_span()[1] - mission.day) * DAY
    span = max(min(max(mission.duration, _LEAST_SPAN), known), DAY)
    count = min(math.ceil(span / _KNOT_SPACING) + 1, _MOST_KNOTS)
    head = Orientation.new()
    head.spacing = span / (count - 1)
    knots = orientation_knots(mission, np.linspace(0, span, count))
    return head.tobytes() + knots.astype("<f4").tobytes()
