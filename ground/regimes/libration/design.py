"""The flight table of a mission that follows a three-body reference."""

import dataclasses
import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ground.design.missions.anomaly import start_anomaly
from ground.design.references import flown_reference
from ground.design.three_body.sun_angle import moved_warnings
from ground.design.three_body.trajectory import Performance, Trajectory
from ground.design.tracking.controller import design_controller
from ground.design.tracking.margin import lightness_margin, trial_step
from ground.laws.own import own_ground_law
from ground.laws.tables.design import Design, Start
from ground.laws.tables.reference import reference_table
from ground.mission.references import Equilibrium, Halo, Transfer
from ground.mission.three_body import EphemerisMission, ThreeBodyMission
from ground.mission.tolerances import tolerance_km
from ground.progress import if_time_allows, report
from ground.regimes.libration.ephemeris import design_in_ephemeris, start_in_ephemeris
from ground.regimes.libration.moon_warnings import moon_warnings
from ground.regimes.libration.tables import (
    circular_table,
    circular_vehicle,
    ephemeris_table,
    own_ephemeris_table,
)

if TYPE_CHECKING:
    from ground.design.controllability.verdict import Controllability


def design_tracking(mission: ThreeBodyMission, law: str) -> Design:
    """For a flight law with the settings of `gnc.guidance.tracking.records`."""
    if isinstance(mission, EphemerisMission):
        return design_in_ephemeris(mission, partial(ephemeris_table, mission))
    path, facts = flown_reference(mission)
    mission = dataclasses.replace(mission, sail=path.sail or mission.sail)
    report("Computing the gains")
    controller = design_controller(mission, path)
    facts |= controller.facts | {"tolerance": {"position_km": tolerance_km(mission)}}
    margin = None
    if isinstance(mission.reference, Equilibrium | Halo):
        trial = dataclasses.replace(mission, step=trial_step(mission, controller.fastest))
        with if_time_allows(0.9):  # the table does not depend on it
            margin = lightness_margin(trial, path, circular_table(law, trial, path, controller))
    if margin is not None:
        facts["lightness_margin_percent"] = {
            side: round(100 * share, 6) for side, share in zip(("low", "high"), margin, strict=True)
        }
    performance = Performance(controller.costs, np.array(facts["state_weights"]), margin)
    warnings = (
        *moved_warnings(mission, facts),
        *_margin_warnings(mission, margin),
        *_path_warnings(mission, path),
    )
    return Design(
        circular_table(law, mission, path, controller),
        facts | _planet_facts(mission, path),
        (*warnings, *moon_warnings(mission, path, controller)),
        dataclasses.replace(path, performance=performance),
    )


def _design_own(mission: ThreeBodyMission, law: str) -> Design:
    """For a user's compiled law, which is given the reference and no gains.

    The default law's cost to go is still what tells whether the sail is on its way home.
    """
    if isinstance(mission, EphemerisMission):
        return design_in_ephemeris(mission, partial(own_ephemeris_table, mission, law))
    path, facts = flown_reference(mission)
    mission = dataclasses.replace(mission, sail=path.sail or mission.sail)
    usual = dataclasses.replace(
        mission.guidance, state_weights=(), control_weights=(), gains="riccati"
    )
    controller = design_controller(mission.with_phase(guidance=usual), path)
    performance = Performance(controller.costs, np.array(controller.facts["state_weights"]))
    facts["tolerance"] = {"position_km": tolerance_km(mission)}
    system = mission.system
    units = system.mass_ratio, system.distance, system.time_unit, path.loop_start
    rows = np.column_stack([path.times, path.states, path.accelerations, path.normals])
    return Design(
        reference_table(law, circular_vehicle(mission), units, rows),
        facts | _planet_facts(mission, path),
        (*moved_warnings(mission, facts), *_path_warnings(mission, path)),
        dataclasses.replace(path, performance=performance),
    )


OWN_LAW = own_ground_law(_design_own, own_ephemeris_table)


def start(mission: ThreeBodyMission, design: Design) -> Start:
    if isinstance(mission, EphemerisMission):
        return start_in_ephemeris(mission, design.path)
    path = design.path
    state = path.state_at(np.zeros(1))[0] * mission.system.state_units + mission.injection
    return Start(state, path.first_normal, path.sail or mission.sail)


def controllability(mission: ThreeBodyMission) -> "Controllability":
    from ground.design.controllability.verdict import assess_periodic_orbit

    return assess_periodic_orbit(mission)


def _planet_facts(mission: ThreeBodyMission, path: Trajectory) -> dict[str, Any]:
    if not mission.system.eccentricity:
        return {}
    return {"planet_true_anomaly_deg": math.degrees(start_anomaly(mission, path))}


def _margin_warnings(
    mission: ThreeBodyMission, margin: tuple[float, float] | None
) -> Iterator[str]:
    error = mission.truth.lightness_factor - 1
    start = " from this injection" if any(mission.injection) else ""
    if margin == (0, 0):
        yield (
            f"the design absorbs no lightness error{start}: even on its own model, the sail does"
            f" not settle within {tolerance_km(mission):,.10g} km of its reference in ten years."
            " Start nearer, or change the actuators or the law"
        )
    elif margin and not -margin[0] - 1e-12 <= error <= margin[1] + 1e-12:
        yield (
            f"truth.lightness_factor: the sail's lightness is {100 * abs(error):.3g} %"
            f" {'low' if error < 0 else 'high'}, and the design absorbs {100 * margin[0]:g} % low"
            f" to {100 * margin[1]:g} % high{start}. It will not stay within"
            f" {tolerance_km(mission):,.10g} km of its reference without more actuator range"
        )


def _path_warnings(mission: ThreeBodyMission, path: Trajectory) -> Iterator[str]:
    wanted, tolerance = mission.reference, tolerance_km(mission)
    is_transfer = isinstance(wanted, Transfer) and wanted.fly_from != "insertion"
    travels = is_transfer and path.loop_start > 0
    starts_near = math.hypot(*mission.injection[:3]) <= 1e3 * tolerance
    if mission.until == "arrival" and starts_near and not travels:
        yield (
            f"until: the sail starts within {tolerance:,.10g} km of its station, so it has arrived"
            " already and the flight ends after one step. Give a larger injection.position_km or a"
            " smaller guidance.tolerance, or remove until"
        )
    if mission.system.eccentricity and path.third_body:
        yield (
            "system.eccentricity: the transfer is designed between circular orbits, and the Earth"
            f" and the departure state pulsate with {mission.system.planet.name}'s frame, so the"
            ' cruise is only a rough test. reference.fly_from = "insertion" leaves it out'
        )
