"""Carry an estimate forward in time.

The point mass and J2 are integrated by fourth-order Runge-Kutta-Nyström. Every other force is
evaluated once, at the middle of each sub-step, or of a few for the field. An error σ in the model
that lasts for a time τ is allowed for as white acceleration with the spectral density 2σ²τ.
"""

import math
from typing import NamedTuple

from gnc.jit import kernel
from gnc.navigation.forces import (
    aerodynamic_acceleration,
    beyond_fit,
    gravity_variance,
    planetary_force,
    sunlit_share,
)
from gnc.navigation.kalman import add_process_noise, carry_covariance
from gnc.navigation.records import DRAG, MEASURED, THRUST, Estimate, FilterTuning
from gnc.physics.central_body import CentralBody
from gnc.physics.density import Aero, fitted_density
from gnc.physics.field import FieldModel, field_acceleration, pole_at
from gnc.physics.sail import sail_force
from gnc.physics.sun import sun_position
from gnc.physics.vectors import (
    Axes,
    Vector,
    add,
    combine,
    dot,
    into_axes,
    load,
    norm,
    scale,
    store,
    subtract,
)
from gnc.records import Array
from gnc.vehicle import Vehicle, radiation_acceleration

_MOST_SUB_STEPS = 512
_ARC = 0.02  # rad of orbit in a sub-step
_HARMONIC_ARC = 0.5  # rad of the fastest harmonic
_HELD_ARC, _HELD_HARMONIC_ARC = 0.05, 1.0  # likewise, for one value of the field
_LONGEST_HOLD = 60.0  # s, in which the Sun moves far less than its series errs
LONGEST_REWIND = 60.0  # s back to a state that comes after the prediction has passed its time
_HELD_ERROR = 0.01  # of the states' noise
_BRAKING = 1e-3  # the share of the speed that drag may take in a sub-step
PLANETARY_ERROR = 0.01  # of the body's flux
FAINT_DRAG = 0.01  # of ε
_EXTRAPOLATION_ERROR = 2.0  # of ln ρ, for each unit of `beyond_fit`
_GRAZING_ERROR = 0.1  # of the drag on a sail that passes through edge-on within a sub-step
_ACROSS_DRAG = 0.1  # the share of the density's error that is allowed for on every axis


class Model(NamedTuple):
    """The parts of a flight table that the filter reads, and the seconds between states."""

    vehicle: Vehicle
    body: CentralBody
    field: FieldModel
    aero: Aero
    tuning: FilterTuning
    step: float  # 0 for sparse measurements, with whole orbits between them
    film: Vector  # the lit face's b, where the vehicle has the planned film's


@kernel
def predict(
    model: Model,
    grid: Array,
    estimate: Estimate,
    end: float,
    normal: Vector,
    normal_is_known: bool,
    density_ratio: float,
) -> None:
    """To the time `end`, with the sail held at this normal."""
    if end < estimate.time:
        _rewind(model.body, estimate, end)
    arc, braking = min(_ARC, _HARMONIC_ARC / (model.field.degree + 2)), 0.0
    for left in range(_MOST_SUB_STEPS, 0, -1):
        remaining = end - estimate.time
        if not remaining > 0.0:
            break
        radius, speed = norm(load(estimate.mean)), norm(load(estimate.mean[3:]))
        rate = max(math.sqrt(model.body.mu / radius), speed) / radius
        wanted = remaining * max(rate / arc, braking / (_BRAKING * speed + 1e-30))
        pieces = int(wanted) + 1 if wanted < left - 1 else left
        span = remaining / pieces
        braking = _sub_step(model, grid, estimate, span, normal, normal_is_known, density_ratio)
        estimate.time = end if pieces == 1 else estimate.time + span


@kernel
def slide(body: CentralBody, estimate: Estimate, span: float) -> None:
    """Along its orbit by these seconds, either way, under gravity alone. It gains no noise."""
    mean, pole, none = estimate.mean, load(estimate.held.pole), (0.0, 0.0, 0.0)
    wanted = abs(span) * norm(load(mean[3:])) / (_ARC * norm(load(mean)))
    pieces = int(wanted) + 1 if wanted < _MOST_SUB_STEPS else _MOST_SUB_STEPS
    piece, end = span / pieces, estimate.time + span
    for _ in range(pieces):
        middle = combine(1.0, load(mean), 0.5 * piece, load(mean[3:]))
        carry_covariance(estimate, piece, _gravity_gradient(body, pole, middle), none, none)
        _rewind(body, estimate, estimate.time + piece)
    estimate.time = end


@kernel
def _rewind(body: CentralBody, estimate: Estimate, end: float) -> None:
    """For at most `LONGEST_REWIND`, in which the other forces and the covariance change little."""
    mean, pole, span = estimate.mean, load(estimate.held.pole), end - estimate.time
    r, v = load(mean), load(mean[3:])
    first = central_gravity(body, pole, r)
    middle = combine(1.0, r, 0.5 * span, combine(1.0, v, 0.25 * span, first))
    second = central_gravity(body, pole, middle)
    last = central_gravity(body, pole, combine(1.0, r, span, combine(1.0, v, 0.5 * span, second)))
    _advance(mean, span, first, second, last)
    estimate.time = end


@kernel
def _advance(mean: Array, span: float, first: Vector, second: Vector, last: Vector) -> None:
    """From the accelerations at the start, middle and end of the span."""
    r, v = load(mean), load(mean[3:])
    store(mean, combine(1.0, r, span, combine(1.0, v, span / 6, combine(1.0, first, 2.0, second))))
    store(mean[3:], combine(1.0, v, span / 6, combine(1.0, add(first, last), 4.0, second)))


@kernel
def _sub_step(
    model: Model,
    grid: Array,
    estimate: Estimate,
    span: float,
    normal: Vector,
    normal_is_known: bool,
    density_ratio: float,
) -> float:
    """Returns the size of the aerodynamic acceleration."""
    vehicle, body, field, aero, tuning, step, b = model
    mean, time = estimate.mean, estimate.time + 0.5 * span
    held = estimate.held
    if not estimate.time + 0.75 * span < held.until:
        _hold_slow_parts(model, grid, estimate, span)
    r, v, pole = load(mean), load(mean[3:]), load(held.pole)
    first = central_gravity(body, pole, r)
    middle = combine(1.0, r, 0.5 * span, combine(1.0, v, 0.25 * span, first))
    passing = combine(1.0, v, 0.5 * span, first)
    radius, sun = norm(middle), load(held.sun)

    from_sun = subtract(middle, sun)
    epsilon = radiation_acceleration(vehicle, from_sun)
    sunlit = sail_force(b, scale(1.0 / norm(from_sun), from_sun), normal)
    share, edge, crossing = sunlit_share(body, tuning, sun, middle, passing, span)
    # The planned film is on the face towards the Sun. If another is lit, the rows go by the body.
    is_turned = b == load(vehicle.b) and not dot(normal, from_sun) > 0.0
    inward = scale(-1.0, normal) if is_turned else normal
    planetary, flux = planetary_force(tuning, body.radius, sun, middle, inward)
    thrust = combine(epsilon * share, sunlit, epsilon, planetary)
    drag, grazing = (0.0, 0.0, 0.0), 0.0
    if aero.density:
        density = density_ratio * fitted_density(aero, body, grid, time, sun, middle)
        change = scale(span, first)
        drag, grazing = aerodynamic_acceleration(aero, density, middle, passing, change, normal)
    harmonics = load(held.gravity)
    rest = add(harmonics, combine(mean[THRUST], thrust, mean[DRAG], drag))

    first = add(first, rest)
    second = central_gravity(body, pole, combine(1.0, middle, 0.125 * span * span, rest))
    second = add(second, rest)
    last = combine(1.0, r, span, combine(1.0, v, 0.5 * span, second))
    last = add(central_gravity(body, pole, last), rest)
    _advance(mean, span, first, second, last)
    gradient = _gravity_gradient(body, pole, middle)
    if not step:
        gradient = _for_many_orbits(gradient, span)
    carry_covariance(estimate, span, gradient, thrust, drag)

    motion = math.sqrt(body.mu / radius) / radius
    lasting = 2.0 * max(tuning.correlation_time, 2.0 / motion)
    rate = max(motion, norm(passing) / radius)
    turn, held_turn = (span * rate) ** 2, (held.span * rate) ** 2
    thrust_size, drag_size = _likely_size(estimate, THRUST), _likely_size(estimate, DRAG)
    outside = 0.0 if tuning.reads_density else beyond_fit(aero, radius - body.radius)
    density_error = drag_size * (tuning.density_error + _EXTRAPOLATION_ERROR * outside)
    radiation = (0.5 * share * tuning.sun_error) ** 2 + (PLANETARY_ERROR * flux) ** 2
    radiation += 0.0 if normal_is_known else 1.0
    even = gravity_variance(tuning, field.degree, radius) + radiation * (thrust_size * epsilon) ** 2
    # Errors in the optics scale with the intercepted flux, which exceeds the thrust near edge-on.
    caught = share * (b[0] + b[1] + b[2]) * dot(from_sun, normal) / norm(from_sun)
    film_error = thrust_size * tuning.film_error * epsilon
    even += film_error**2 * (caught**2 + dot(planetary, planetary))
    even += (_ACROSS_DRAG * density_error) ** 2 * dot(drag, drag)
    even += (_GRAZING_ERROR * drag_size * grazing) ** 2
    # The integrator's own errors: of fourth order in gravity, and of second in all else.
    even += (turn * turn / 720) ** 2 * dot(first, first) + (turn / 24) ** 2 * dot(rest, rest)
    even += ((held_turn - turn) / 24) ** 2 * dot(harmonics, harmonics)
    edge *= thrust_size * epsilon * math.sqrt(min(2.0 * crossing, lasting))
    along_drag = scale(density_error * math.sqrt(lasting), drag)
    add_process_noise(estimate, span, even * lasting, scale(edge, sunlit), along_drag)
    _let_wander(tuning, estimate, THRUST, span * tuning.scale_walk[0])
    # An apoapsis above the atmosphere must not undo what was learnt at periapsis.
    felt = dot(drag, drag) / (dot(drag, drag) + (FAINT_DRAG * epsilon) ** 2)
    _let_wander(tuning, estimate, DRAG, span * (tuning.scale_walk[1] + felt * outside**2 / lasting))
    return abs(mean[DRAG]) * norm(drag)


@kernel
def _hold_slow_parts(model: Model, grid: Array, estimate: Estimate, span: float) -> None:
    """Find the field's acceleration, the Sun and the pole, at the middle of the next few sub-steps.

    Holding an acceleration a for a time h moves the position by about a h²/12 and the velocity by
    ȧ h²/8. Neither error builds up.
    """
    vehicle, body, field, _, tuning, _, _ = model
    held, r, v = estimate.held, load(estimate.mean), load(estimate.mean[3:])
    rate = math.sqrt(max(body.mu / norm(r), dot(v, v)) / dot(r, r))
    fastest, count = rate * (field.degree + 2), 1.0
    if held.span:  # the last one gives the size
        noise = min(12.0 * tuning.position_noise, 8.0 * tuning.velocity_noise / fastest)
        unseen = math.sqrt(_HELD_ERROR * noise / (norm(load(held.gravity)) + 1e-30))
        longest = min(_HELD_ARC / rate, _HELD_HARMONIC_ARC / fastest, _LONGEST_HOLD, unseen)
        count = max(longest // span, 1.0)
    held.span, held.until = count * span, estimate.time + count * span
    half = 0.5 * held.span
    time = estimate.time + half
    pole = pole_at(body, field, time)
    middle = combine(1.0, r, half, combine(1.0, v, 0.5 * half, central_gravity(body, pole, r)))
    store(held.gravity, field_acceleration(body, field, vehicle.sun, grid, time, middle))
    store(held.sun, sun_position(vehicle.sun, time))
    store(held.pole, pole)


@kernel
def _likely_size(estimate: Estimate, index: int) -> float:
    return math.sqrt(estimate.mean[index] ** 2 + estimate.covariance[index, index])


@kernel
def _let_wander(tuning: FilterTuning, estimate: Estimate, index: int, variance: float) -> None:
    """A scale that nothing measures grows no less certain than it was at the start."""
    size = max(estimate.mean[index] ** 2, 1.0)
    if estimate.covariance[index, index] < size * tuning.scale_error[index - MEASURED] ** 2:
        estimate.covariance[index, index] += size * variance


@kernel
def central_gravity(body: CentralBody, pole: Vector, position: Vector) -> Vector:
    """Of the point mass and J2, sharing one square root."""
    inverse = 1.0 / dot(position, position)
    point_mass, height = body.mu * inverse * math.sqrt(inverse), dot(position, pole)
    oblate = 1.5 * body.j2 * body.radius**2 * inverse * point_mass
    radial = oblate * (5.0 * height * height * inverse - 1.0) - point_mass
    return combine(radial, position, -2.0 * oblate * height, pole)


@kernel
def _gravity_gradient(body: CentralBody, pole: Vector, position: Vector) -> Axes:
    """Of `central_gravity`. With u the unit position, p the pole, s = u·p and f = 3μ J2 R²/2r⁵,

    G = μ/r³ (3uuᵀ − I) + f [(5s² − 1) I + (5 − 35s²) uuᵀ + 10s (upᵀ + puᵀ) − 2ppᵀ].
    """
    inverse = 1.0 / norm(position)
    u, point_mass = scale(inverse, position), body.mu * inverse**3
    s, f = dot(u, pole), 1.5 * body.j2 * (body.radius * inverse) ** 2 * point_mass
    diagonal = f * (5.0 * s * s - 1.0) - point_mass
    by_u = combine(3.0 * point_mass + f * (5.0 - 35.0 * s * s), u, 10.0 * f * s, pole)
    by_pole = combine(10.0 * f * s, u, -2.0 * f, pole)
    return (
        add(combine(u[0], by_u, pole[0], by_pole), (diagonal, 0.0, 0.0)),
        add(combine(u[1], by_u, pole[1], by_pole), (0.0, diagonal, 0.0)),
        add(combine(u[2], by_u, pole[2], by_pole), (0.0, 0.0, diagonal)),
    )


@kernel
def _for_many_orbits(gradient: Axes, span: float) -> Axes:
    """G + h²G²/12, with which the leapfrog's error of second order does not build up.

    Without it, a day's drift along a low orbit is out by several per cent.
    """
    first, second, third = gradient
    share = span * span / 12
    return (
        combine(1.0, first, share, into_axes(gradient, first)),
        combine(1.0, second, share, into_axes(gradient, second)),
        combine(1.0, third, share, into_axes(gradient, third)),
    )
