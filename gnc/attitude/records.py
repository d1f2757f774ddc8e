"""The attitude loop's section of a flight table, and its memory. SI units, in the body's axes."""

import numpy as np

from gnc.messages.attitude import MAX_WHEELS, Actuation, Sensors
from gnc.messages.step import MAX_PANELS

MAX_SLEWS = 16
_MAX_FACES = MAX_WHEELS * (MAX_WHEELS - 1) // 2
SLEW_FILL = 0.75  # the share of a wheel's momentum limit that a slew may bring it to

WHEELS = np.dtype(
    [
        ("count", "<i8"),
        ("axes", "<f8", (MAX_WHEELS, 3)),
        ("max_momentum", "<f8"),
        ("max_torque", "<f8"),
    ]
)

NOISE = np.dtype(  # standard deviations on each axis
    [
        ("attitude", "<f8"),
        ("gyro", "<f8"),
        ("bias", "<f8"),  # at the start
        ("bias_walk", "<f8"),  # in √s
        ("disturbance", "<f8"),  # rad/s² from the torques that the board is not told of
        ("disturbance_walk", "<f8"),
    ]
)

TRANSLATOR = np.dtype([("mass_share", "<f8"), ("travel", "<f8"), ("max_rate", "<f8")])

PANELS = np.dtype(
    [
        ("count", "<i8"),
        ("radius", "<f8"),
        ("area_share", "<f8"),  # of each, in the whole film
        ("tint", "<f8", 2),  # added to the reflectivity when off, and when on
        ("b_slope", "<f8", 3),  # of the force coefficients, with reflectivity
        ("cant", "<f8", 2),  # cosine and sine
        ("spacing", "<f8", 2),  # likewise, of the angle from one to the next
    ]
)

ATTITUDE = np.dtype(
    [
        ("inertia", "<f8", (3, 3)),
        ("inverse_inertia", "<f8", (3, 3)),
        ("mass", "<f8"),
        ("spin_momentum", "<f8"),  # of a heliogyro's rotor, along +Z
        ("frame_rate", "<f8"),  # of the states' frame, about its Z
        ("shadow_radius", "<f8"),  # of the body at the origin; 0 if it casts none
        ("bandwidth", "<f8"),
        ("unloading_time", "<f8"),  # in which sunlight is to take the momentum out
        ("cone_margin", "<f8"),  # kept inside the cone limit, for the error in tracking
        ("noise", NOISE),
        ("wheels", WHEELS),
        ("max_dipole", "<f8", 3),
        ("translator", TRANSLATOR),  # zeros for none
        ("panels", PANELS),
        ("blade_radius", "<f8"),  # 0 if the blades are not pitched for torque
        ("slews", "<i8"),
        ("slew_times", "<f8", MAX_SLEWS),  # in order
        ("slew_offsets", "<f8", (MAX_SLEWS, 4)),  # quaternions
        # Attitudes that must confirm the gyro's bias before the loop acts; 0 trusts the gyro at
        # once. A table leaves this off if it is 0, as release 0.1.0 did not have it.
        ("calibration_steps", "<i8"),
    ]
)

ESTIMATE = np.dtype(
    [
        ("started", "i8"),
        ("attitude", "f8", 4),
        ("rate", "f8", 3),  # against inertial space
        ("disturbance", "f8", 3),  # as an angular acceleration
        ("bias", "f8", 3),
        ("covariance", "f8", (4, 4)),  # of those four about one axis, the same for each
        ("last_gyro", "f8", 3),
        ("repeats", "i8"),  # of that very reading
        ("was_outlier", "i8"),
        ("gyro_failed", "i8"),
    ]
)

CALIBRATION = np.dtype(
    [
        ("awaited", "i8"),  # attitudes that have yet to confirm the bias
        ("restarts", "i8"),  # of the filter, since the bias was last confirmed
        ("has_first", "i8"),  # the estimate holds the first of the two attitudes, and its reading
        ("has_bias", "i8"),
        ("step", "f8"),  # of whichever of those two it has
        ("bias", "f8", 3),  # as last confirmed
        ("variance", "f8"),
    ]
)

CLUSTER = np.dtype(
    [
        ("momenta", "f8", MAX_WHEELS),
        ("stored", "f8", 3),  # in all the wheels
        ("stranded", "f8", 3),  # in those given up
        ("fault_counts", "i8", MAX_WHEELS),  # up when a wheel misses its command, else down
        ("failed", "i8"),  # a bit for each
        ("axes", "f8", (MAX_WHEELS, 3)),  # zeros for a failed wheel; the next four follow from them
        ("inverse", "f8", (MAX_WHEELS, 3)),
        ("spare", "i8"),  # working wheels beyond three; negative if they do not span three axes
        ("faces", "i8"),
        ("normals", "f8", (_MAX_FACES, 3)),  # of the envelope's faces, over their distances
        ("torques", "f8", MAX_WHEELS),  # work space
        ("moves", "f8", MAX_WHEELS),
    ]
)

REFERENCE = np.dtype(
    [
        ("attitude", "f8", 4),
        ("rate", "f8", 3),  # against the states' frame
        ("base", "f8", 4),  # the attitude that guidance wants, with no offset
    ]
)

UNLOADING = np.dtype(
    [
        ("torque", "f8", 3),  # expected of all but the wheels, until the next state
        ("place", "f8", 2),  # of the translator
        ("aim", "f8", 2),  # where it should be, smoothed
        ("panels", "i8"),  # a bit for each that is on
        ("owed", "f8", 3),  # momentum that on-off switching has yet to deliver
        ("panel_torques", "f8", (MAX_PANELS, 3)),  # work space
        ("pitches", "f8", 4),  # as last commanded: even and odd blades, and the cyclic pair
        ("blade_slopes", "f8", (3, 3)),  # of their torque, at those pitches
    ]
)

MEMORY = np.dtype(
    [
        ("steps", "i8"),  # taken since the reference was first set
        ("step", "f8"),  # of the last state
        ("was_silent", "i8"),
        ("detumbling", "i8"),
        ("events", "i8"),
        ("slew_limit", "f8"),
        ("given_attitude", "f8", 4),  # these two are put back after guidance
        ("given_turn", "f8"),
        ("estimate", ESTIMATE),
        ("cluster", CLUSTER),
        ("reference", REFERENCE),
        ("unloading", UNLOADING),
        ("calibration", CALIBRATION),
    ]
)

LOOP = np.dtype(
    [
        ("settings", ATTITUDE),
        ("memory", MEMORY),
        ("sensors", Sensors.dtype),
        ("actuation", Actuation.dtype),
    ]
)
