"""What goes into a flight step and what comes out. These bytes go on the wire as they are.

A quaternion is scalar first, and takes body vectors into the mission's frame. The sail's normal is
the body's +Z.
"""

from gnc.events import Event, Mode
from gnc.records import Array, Struct, array, scalar

MAX_BLADES, MAX_PANELS = 8, 62

# The frames of fields. `Layout.describe` names a mission's, and fills in {frame} and {centre}.
MISSION, BODY = "mission", "body"


class State(Struct):
    step: int = scalar("The step's number, from 0", dtype="<u8")
    time: float = scalar("Time since the mission's epoch", "s")
    position: Array = array(3, "Position from {centre}", "m", frame=MISSION, parts="xyz")
    velocity: Array = array(3, "Velocity", "m/s", frame=MISSION, parts="xyz")
    quaternion: Array = array(
        4, "The attitude now, from body to {frame}", frame=MISSION, parts="wxyz"
    )
    density: float = scalar("The atmosphere's density, or 0 if it is not sent", "kg/m^3")


class Command(Struct):
    step: int = scalar("The step of the state that this answers", dtype="<u8")
    mode: int = scalar("The core's mode", dtype="<u4", values=Mode)
    events: int = scalar("The events raised in this step", dtype="<u4", bits=Event)
    quaternion: Array = array(
        4, "The commanded attitude, from body to {frame}", frame=MISSION, parts="wxyz"
    )
    wanted_normal: Array = array(
        3, "The normal that guidance wants before the limits", frame=MISSION, parts="xyz"
    )
    telemetry: Array = array(4, "A value whose meaning and unit the law chooses")
    lightness: float = scalar("Lightness as a share of the nominal; 1 if unused")
    reflectivity: float = scalar("Reflectivity less the nominal; 0 if unused")
    panels: int = scalar("A bit for each panel that is on, in order round the sail", dtype="<u8")
    blades: Array = array(MAX_BLADES, "The collective pitch of each blade", "rad", dtype="<f4")
    cyclic: Array = array(
        2, "Pitch added to a blade, times the cos or sin of azimuth", "rad", dtype="<f4", parts="cs"
    )
