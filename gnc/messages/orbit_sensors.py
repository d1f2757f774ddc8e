"""What a GNSS receiver, element sets and the clock add to a state and to a command."""

from gnc.records import Array, Struct, array, scalar


class OrbitReadings(Struct):
    """With these a state's time is the board's own clock, and its position and velocity are unread.

    A fix or an element set that is sent again counts as none.
    """

    has_fix: int = scalar("1 if a GNSS fix follows", dtype="<u2")
    has_elements: int = scalar("1 if an element set follows", dtype="<u2")
    fix_week: int = scalar("The fix's GPS week, counted in full from 1980", dtype="<i4")
    fix_seconds: float = scalar("The fix's time in that week", "s")
    fix_clock: float = scalar("The board's clock at that time, from the receiver's pulse", "s")
    fix_position: Array = array(3, "The fix's position, in Earth-fixed axes", "m", parts="xyz")
    fix_velocity: Array = array(3, "The fix's velocity, in Earth-fixed axes", "m/s", parts="xyz")
    elements_time: float = scalar("The element set's epoch, since the mission's", "s")
    semi_latus_rectum: float = scalar("Of the osculating orbit at that epoch", "m")
    eccentricity: float = scalar("Of that orbit")
    inclination: float = scalar("Of that orbit, in EME2000", "rad")
    ascending_node: float = scalar("The right ascension of its node", "rad")
    periapsis_argument: float = scalar("From its node to its periapsis", "rad")
    true_anomaly: float = scalar("From its periapsis to the spacecraft", "rad")


class OrbitStatus(Struct):
    clock_offset_estimate: float = scalar("The board's clock less the mission's time", "s")
    clock_drift_estimate: float = scalar("The rate of that offset", dtype="<f4")
    clock_deviation: float = scalar("The offset's standard deviation", "s", dtype="<f4")
    position_deviation: float = scalar(
        "The root of the position's variance; 0 with no estimate", "m", dtype="<f4"
    )
    orbit_age: float = scalar("Time since the last fix or element set taken in", "s", dtype="<f4")
