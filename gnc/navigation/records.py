"""The orbit filter's settings and memory."""

from typing import Protocol

from gnc.physics.central_body import CentralBody
from gnc.physics.density import Aero
from gnc.physics.field import FieldModel
from gnc.records import Array, Record, Struct, array

SIZE, MEASURED = 8, 6  # position and velocity, which each state measures; then the two scales
THRUST, DRAG = 6, 7
CONFIRMED = 4  # states in a row that make an estimate one to rely on


class FilterTuning(Struct):
    """All zeros for no filter. Each error is a standard deviation, on one axis of a vector."""

    enabled: int
    position_noise: float
    velocity_noise: float
    scale_error: Array = array(2)  # of thrust and of drag, before any state has come
    scale_walk: Array = array(2)  # the variance that each gains in a second
    longest_outage: float  # s for which guidance may steer by the prediction
    reads_density: int  # 1 if states carry it
    has_penumbra: int
    sunlit_radiance: float  # the body's albedo and dayside infrared, as shares of sunlight
    uniform_radiance: float  # its even infrared
    planetary_b: Array = array((4, 3))  # the film's b times each of those: on the front, then back
    # What the model of the forces leaves out:
    correlation_time: float  # s for which those errors may act one way
    error_radius: float  # at which the next two hold
    harmonics_error: float  # m/s², of the degrees that the board is not told of
    rotation_error: float  # m/s², from the body's pole and meridian
    tide_error: float  # m/s² for each m from the centre, of third bodies
    sun_error: float  # rad
    edge_error: float  # as a share of the sunlight, on the shadow's edge
    film_error: float  # as a share of the force
    density_error: float  # likewise


class SlowTerms(Struct):
    """What changes slowly along the path, and stands for a few sub-steps."""

    gravity: Array = array(3)  # the field's acceleration beyond J2
    sun: Array = array(3)
    pole: Array = array(3)
    span: float  # zero if there is nothing yet
    until: float


class Estimate(Struct):
    agreed: int  # states taken in since it started; 0 for no estimate
    step: float
    time: float
    measured_at: float  # the time of the last state that it took in
    mean: Array = array(SIZE)
    covariance: Array = array((SIZE, SIZE))
    innovation: float  # the last state's, normalised and squared
    position_innovation: float  # the part of that from the position
    bias: Array = array(MEASURED)  # a running mean of the whitened innovations
    held: SlowTerms


class Update(Struct):
    """A measurement update under way. It is thrown away if the state fails the gate."""

    covariance: Array = array((SIZE, SIZE))  # its lower triangle
    mean: Array = array(SIZE)
    gain: Array = array(SIZE)  # the Kalman gain for one whitened innovation


class Navigation(Struct):
    # The true force over the table's, as last estimated. Both are 1 with no filter.
    thrust_scale: float
    drag_scale: float
    density_ratio: float  # the last density that was sent over the model's, or 1
    # For position and for velocity:
    noise_scale: Array = array(2)  # the noise that the states show over the table's, at least 1
    innovation_variance: Array = array(2)  # a running mean of the squared whitened innovations
    restarts: int  # since an estimate was last confirmed
    estimate: Estimate
    candidate: Estimate  # made from the states that `estimate` rejects
    update: Update


class FilteredSettings(Protocol):
    """The settings of a law that can fly with the filter."""

    body: CentralBody
    field: FieldModel
    aero: Aero
    filter: FilterTuning


def reset_navigation(navigation: Navigation) -> None:
    navigation.thrust_scale = navigation.drag_scale = navigation.density_ratio = 1.0
    navigation.noise_scale[:] = navigation.innovation_variance[:] = 1.0


def has_filter(settings: Record) -> bool:
    """Whether a law's settings turn the filter on."""
    return "filter" in settings.dtype.names and bool(settings["filter"]["enabled"])


def check_filter(tuning: FilterTuning) -> None:
    for name in FilterTuning.fields:
        if name != "planetary_b" and (tuning[name] < 0).any():
            raise ValueError(f"the filter's {name} is negative")
    for name in ("position_noise", "velocity_noise", "error_radius"):
        if not tuning[name] > 0:
            raise ValueError(f"the filter's {name} must be above zero")
