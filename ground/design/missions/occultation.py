"""Cycles that come back to the tip of the planet's umbra (Herasimenka's thesis, chapter 4).

The sail starts there at rest and coasts edge-on. A controlled arc, as short as can be, mirrors its
state about the Sun line, and it coasts back.
"""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicHermiteSpline

from gnc.guidance.steering import best_normal
from gnc.guidance.steering_table import tabulate_steering
from gnc.physics.optics import Optics
from gnc.physics.sail import sail_force
from gnc.records import Array
from ground.design.collocation.continuation import continue_from
from ground.design.collocation.mesh import refine
from ground.design.collocation.path import Path, join
from ground.design.collocation.phase import Phase, Units
from ground.design.collocation.program import Program
from ground.design.missions.motion import Motion
from ground.errors import InputError, SolverError
from ground.mission.references import Occultation

_MIRROR = np.array([1, -1, 1, -1, 1, -1])
_INTERVALS = 60
_TOLERANCE_KM = 1.0
_MOST_SHORTFALL = 5e-3
# This case converges from cold.
_EASY_COAST = 0.3266  # 19 days at the Earth
_EASY_AREA_TO_MASS = 49.7


@dataclass(frozen=True)
class Cycle:
    arc: Path
    sunlight: float  # time in full sunlight that the arc is worth
    shortfall: float  # of the Hamiltonian from its maximum, as a share
    drift_km: float = math.nan


def design_occultation(wanted: Occultation, motion: Motion) -> Cycle:
    if motion.sail.max_cone < math.pi / 2:
        raise InputError(
            "sail.max_cone_deg: an occultation cycle coasts edge-on. Remove the limit."
        )
    cycle = _by_continuation(wanted, motion)

    def again(paths: list[Path]) -> list[Path]:
        nonlocal cycle
        cycle = _solve(wanted, motion, paths[0], is_near=True)
        return [cycle.arc]

    drift = refine([motion], [cycle.arc], again, _TOLERANCE_KM)[1]
    if cycle.shortfall > _MOST_SHORTFALL:
        raise SolverError(f"the arc breaks the maximum principle by {cycle.shortfall:.1%}")
    return dataclasses.replace(cycle, drift_km=drift)


def whole_cycle(wanted: Occultation, motion: Motion, arc: Path) -> Path:
    out = coast(wanted, motion)
    back = Path(arc.times[-1] + out.times, out.states[::-1] * _MIRROR, out.controls)
    # Either edge will do for coasting, so take the one nearer the arc's.
    out, back = (
        dataclasses.replace(path, controls=path.controls * math.copysign(1, east))
        for path, east in ((out, arc.controls[0, 0]), (back, arc.controls[-1, 0]))
    )
    return join(out, arc, back)


def coast(wanted: Occultation, motion: Motion) -> Path:
    times = np.linspace(0, wanted.coast, 41)

    def rate(_: float, state: Array) -> Array:
        return motion.rate(state, [1, 0], 0, 0).full().ravel()

    start = [wanted.distance, 0, 0, 0, 0, 0]
    flown = solve_ivp(rate, (0, wanted.coast), start, "DOP853", times, rtol=1e-12, atol=1e-15)
    if not flown.success or np.linalg.norm(flown.y[:3], axis=0).min() < 0.2 * wanted.distance:
        raise InputError(
            "reference.coast_days: in that time the sail falls to the planet. Shorten it."
        )
    return Path(times, flown.y.T, np.tile([1.0, 0], (len(times), 1)))


def _by_continuation(wanted: Occultation, motion: Motion) -> Cycle:
    """From an easy case, moving the coast, the sail and the sunlight together to those wanted."""
    coast(wanted, motion)
    easy = motion.sail.optics._replace(reflectivity=1.0, specular_fraction=1.0)

    def case(share: float) -> tuple[Occultation, Motion]:
        size = _EASY_AREA_TO_MASS * (motion.sail.area_to_mass / _EASY_AREA_TO_MASS) ** share
        optics = Optics(*np.add(easy, share * np.subtract(motion.sail.optics, easy)).tolist())
        eased = dataclasses.replace(
            wanted,
            coast=_EASY_COAST + share * (wanted.coast - _EASY_COAST),
            sunlight=share * wanted.sunlight,
        )
        return eased, dataclasses.replace(
            motion, sail=dataclasses.replace(motion.sail, area_to_mass=size, optics=optics)
        )

    cycle, done = continue_from(
        _solve(*case(0), _cubic_guess(*case(0))), lambda share, last: _solve(*case(share), last.arc)
    )
    if done < 1:
        reached, flown = case(done)
        days, sail = motion.system.days, flown.sail
        raise InputError(
            "reference: no such cycle was found. The nearest has a coast of"
            f" {reached.coast * days:.1f} days, {sail.area_to_mass:.3g} m²/kg,"
            f" a reflectivity of {sail.optics.reflectivity:.2f}"
            f" and {cycle.sunlight * days:.1f} days of sunlight."
        )
    return cycle


def _cubic_guess(wanted: Occultation, motion: Motion) -> Path:
    first = coast(wanted, motion).states[-1]
    ends = np.array([first, first * _MIRROR])
    times = wanted.coast + np.linspace(0, 0.26, _INTERVALS + 1)
    curve = CubicHermiteSpline(times[[0, -1]], ends[:, :3], ends[:, 3:])
    east = 0.3 * np.sign(curve(times, 2)[:, 1])
    return Path(
        times, np.hstack([curve(times), curve(times, 1)]), np.column_stack([east, 0 * east])
    )


def _solve(wanted: Occultation, motion: Motion, guess: Path, is_near: bool = False) -> Cycle:
    """An edge-on sail has no slope to leave by, so such a control is reset from the costate."""
    for _ in range(3):
        program = Program(200, is_near)
        units = Units(1e7 / motion.system.distance, 0.05)
        first = coast(wanted, motion).states[-1]
        duration = units.time * program.variable(np.ptp(guess.times) / units.time)
        phase = Phase(program, motion, guess, units, wanted.coast, duration)
        program.require((phase.states[:, 0] - first) / units.states == 0)
        program.require(((phase.states[:, -1] - first * _MIRROR) / units.states)[[0, 1, 3, 4]] == 0)
        program.require(phase.controls[1, :] == 0)
        program.require(duration / units.time >= 0.1)
        sunlight = duration * (phase.running_mean if wanted.sunlight else phase.mean)(
            motion.sunlight
        )
        if wanted.sunlight:
            program.require((sunlight - wanted.sunlight) / units.time >= 0)
        program.opti.minimize(duration / units.time + 1e-4 * phase.roughness())
        program.solve()
        arc = phase.path()
        shortfall, guess = _against_maximum_principle(motion, arc, phase.primers())
        if shortfall < _MOST_SHORTFALL / 5:
            break
    return Cycle(arc, float(program.value(sunlight)), shortfall)


def _against_maximum_principle(motion: Motion, arc: Path, primers: Array) -> tuple[float, Path]:
    """How far ψ·force falls short of its maximum, and the arc with the controls that reach it."""
    b, ray = motion.sail.optics.coefficients, (1.0, 0.0, 0.0)
    steering = tabulate_steering(b, math.pi / 2)
    middles = arc.resampled((arc.times[1:] + arc.times[:-1]) / 2)
    lost, scale, best_controls = 0.0, 0.0, []
    for state, control, primer, span in zip(
        middles.states, middles.controls, primers, np.diff(arc.times), strict=True
    ):
        psi = (primer[0], primer[1], 0.0)
        weight = span * float(motion.sunlight(state))
        best = best_normal(steering, ray, psi)
        used = tuple(motion.normal(np.zeros(3), control))
        lost += weight * np.dot(
            psi, np.subtract(sail_force(b, ray, best), sail_force(b, ray, used))
        )
        scale += weight * np.linalg.norm(psi) * sum(b)
        best_controls.append([0.98 * best[1] / (1 + best[0]), 0])
    controls = (
        dataclasses.replace(middles, controls=np.array(best_controls)).resampled(arc.times).controls
    )
    return float(lost / scale), dataclasses.replace(arc, controls=controls)
