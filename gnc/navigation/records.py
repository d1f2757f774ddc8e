"""The orbit filter's settings and memory."""

import numpy as np

from gnc.records import Record

SIZE, MEASURED = 8, 6  # position and velocity, which each state measures; then the two scales
THRUST, DRAG = 6, 7

# All zeros for no filter. Each error is a standard deviation, on one axis if it is of a vector.
FILTER = np.dtype(
    [
        ("enabled", "<i8"),
        ("position_noise", "<f8"),
        ("velocity_noise", "<f8"),
        ("scale_error", "<f8", 2),  # of thrust and of drag, before any state has come
        ("scale_walk", "<f8", 2),  # the variance that each gains in a second
        ("longest_outage", "<f8"),  # s for which guidance may steer by the prediction
        ("reads_density", "<i8"),  # 1 if states carry it
        ("has_penumbra", "<i8"),
        ("sunlit_radiance", "<f8"),  # the body's albedo and dayside infrared, as shares of sunlight
        ("uniform_radiance", "<f8"),  # its even infrared
        ("planetary_b", "<f8", (4, 3)),  # the film's b times each of those: on the front, then back
        # What the model of the forces leaves out:
        ("correlation_time", "<f8"),  # s for which those errors may act one way
        ("error_radius", "<f8"),  # at which the next two hold
        ("harmonics_error", "<f8"),  # m/s², of the degrees that the board is not told of
        ("rotation_error", "<f8"),  # m/s², from the body's pole and meridian
        ("tide_error", "<f8"),  # m/s² for each m from the centre, of third bodies
        ("sun_error", "<f8"),  # rad
        ("edge_error", "<f8"),  # as a share of the sunlight, on the shadow's edge
        ("film_error", "<f8"),  # as a share of the force
        ("density_error", "<f8"),  # likewise
    ]
)

# What changes slowly along the path, and stands for a few sub-steps.
HELD = np.dtype(
    [
        ("pull", "f8", 3),  # of the field beyond J2
        ("sun", "f8", 3),
        ("pole", "f8", 3),
        ("span", "f8"),  # zero if there is nothing yet
        ("until", "f8"),
    ]
)

ESTIMATE = np.dtype(
    [
        ("agreed", "i8"),  # states taken in since it started; 0 for no estimate
        ("step", "f8"),
        ("time", "f8"),
        ("measured_at", "f8"),  # the time of the last state that it took in
        ("mean", "f8", SIZE),
        ("covariance", "f8", (SIZE, SIZE)),
        ("innovation", "f8"),  # the last state's, normalised and squared
        ("position_innovation", "f8"),  # the part of that from the position
        ("bias", "f8", MEASURED),  # a running mean of the whitened innovations
        ("held", HELD),
    ]
)

NAVIGATION = np.dtype(
    [
        # The true force over the table's, as last estimated. Both are 1 with no filter.
        ("thrust_scale", "f8"),
        ("drag_scale", "f8"),
        ("density_ratio", "f8"),  # the last density that was sent over the model's, or 1
        # For position and for velocity:
        ("noise_scale", "f8", 2),  # the noise that the states show over the table's, at least 1
        ("spread", "f8", 2),  # a running mean of the squared whitened innovations
        ("restarts", "i8"),  # since an estimate was last confirmed
        ("estimate", ESTIMATE),
        ("rival", ESTIMATE),  # made from the states that `estimate` rejects
        ("work", "f8", (SIZE + 2, SIZE)),
    ]
)


def reset_navigation(navigation: Record) -> None:
    navigation["thrust_scale"] = navigation["drag_scale"] = navigation["density_ratio"] = 1.0
    navigation["noise_scale"] = navigation["spread"] = 1.0


def has_filter(settings: Record) -> bool:
    """Whether a law's settings turn the filter on."""
    return "filter" in settings.dtype.names and bool(settings["filter"]["enabled"])


def check_filter(tuning: Record) -> None:
    for name in FILTER.names or ():
        if name != "planetary_b" and (tuning[name] < 0).any():
            raise ValueError(f"the filter's {name} is negative")
    for name in ("position_noise", "velocity_noise", "error_radius"):
        if not tuning[name] > 0:
            raise ValueError(f"the filter's {name} must be above zero")
