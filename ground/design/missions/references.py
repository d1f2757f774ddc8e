"""Each optimised mission as a flight reference. Results are cached, since some take minutes."""

import dataclasses
import math
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from ground.bodies import BODIES, SYSTEMS
from ground.cache import remembered
from ground.design.missions.motion import Motion, Path, join
from ground.design.missions.occultation import design_occultation, whole_cycle
from ground.design.missions.pole_sitter import PoleOrbit, design_pole_sitter
from ground.design.missions.transfer import design_transfer
from ground.design.three_body.trajectory import Designed
from ground.scenario.mission import System, ThreeBodyMission
from ground.scenario.references import Occultation, PoleSitter, Transfer
from ground.timescales import days_since_j2000


def pole_sitter_reference(wanted: PoleSitter, mission: ThreeBodyMission) -> Designed:
    orbit = _pole_orbit(wanted, mission)
    return orbit.motion.trajectory(orbit.path, sail=orbit.motion.sail), _orbit_facts(wanted, orbit)


def transfer_reference(wanted: Transfer, mission: ThreeBodyMission) -> Designed:
    """A flight keeps to one turning frame, so one to another planet starts at the second phase."""
    orbit = _pole_orbit(wanted.orbit, mission)
    date = days_since_j2000(mission.epoch)
    is_local = mission.system.planet.path == "earth"
    earth = mission.system if is_local else System(BODIES["earth"], *SYSTEMS["earth"][:2])

    def compute() -> dict[str, Any]:
        plan = design_transfer(wanted, orbit, earth, date)
        return {
            "first": _pack(plan.paths[0]),
            "second": _pack(plan.paths[1]),
            "figures": np.array([plan.departure, plan.days, plan.drift_km]),
        }

    found = remembered(
        "transfers",
        (dataclasses.replace(wanted, fly_from=""), orbit.motion, date),
        compute,
        "missions",
    )
    first = _unpack(found["first"])
    second = _unpack(found["second"])
    departure, days, drift = found["figures"].tolist()
    legs = {"start": [first, second][not is_local :], "second-phase": [second], "insertion": []}[
        wanted.fly_from
    ]
    path = join(*legs, _lap_from(orbit, second.times[-1]))
    insertion = float(path.times[sum(len(leg.times) for leg in legs)] - path.times[0])
    perigee = datetime(2000, 1, 1, 12, tzinfo=UTC) + timedelta(days=departure)
    facts = {
        "transfer_days": days,
        "departure": f"{perigee:%Y-%m-%d}",
        "arrival": f"{perigee + timedelta(days=days):%Y-%m-%d}",
        "insertion_days": insertion * mission.system.days,
        "transfer_repropagation_km": drift,
    }
    reference = orbit.motion.trajectory(
        path, loop_start=insertion, season=path.times[0], sail=orbit.motion.sail
    )
    return reference, facts | _orbit_facts(wanted.orbit, orbit)


def occultation_reference(wanted: Occultation, mission: ThreeBodyMission) -> Designed:
    motion = Motion(mission.system, mission.sail, shaded=True)
    days = mission.system.days

    def compute() -> dict[str, Any]:
        cycle = design_occultation(wanted, motion)
        return {
            "arc": _pack(cycle.arc),
            "figures": np.array([cycle.sunlight, cycle.shortfall, cycle.drift_km]),
        }

    found = remembered("occultations", (wanted, motion), compute, "missions")
    arc = _unpack(found["arc"])
    sunlight, shortfall, drift = found["figures"].tolist()
    cycle = whole_cycle(wanted, motion, arc)
    return motion.trajectory(cycle), {
        "arc_days": float(np.ptp(arc.times)) * days,
        "sunlight_days": sunlight * days,
        "cycle_days": float(cycle.times[-1]) * days,
        "maximum_principle_shortfall": shortfall,
        "repropagation_km": drift,
    }


def _pole_orbit(wanted: PoleSitter, mission: ThreeBodyMission) -> PoleOrbit:
    motion = Motion(mission.system, mission.sail)

    def compute() -> dict[str, Any]:
        orbit = design_pole_sitter(wanted, motion)
        figures = (
            orbit.motion.sail.area_to_mass,
            orbit.elevation,
            orbit.mean_distance,
            orbit.drift_km,
        )
        return {"path": _pack(orbit.path), "figures": np.array(figures)}

    found = remembered("pole-sitters", (wanted, motion), compute, "missions")
    size, *figures = found["figures"].tolist()
    sized = dataclasses.replace(motion, sail=dataclasses.replace(mission.sail, area_to_mass=size))
    return PoleOrbit(sized, _unpack(found["path"]), *figures)


def _orbit_facts(wanted: PoleSitter, orbit: PoleOrbit) -> dict[str, Any]:
    return {
        "mean_distance_km": orbit.mean_distance * orbit.motion.system.distance / 1e3,
        "elevation_deg": math.degrees(orbit.elevation - wanted.margin),
        "lightness_number": orbit.motion.sail.lightness,
        "repropagation_km": orbit.drift_km,
    }


def _lap_from(orbit: PoleOrbit, season: float) -> Path:
    """One turn of the orbit, starting at that season."""
    path = orbit.path
    later = np.sort((path.times[:-1] - season) % math.tau)
    times = season + np.array([0, *later[(later > 1e-4) & (later < math.tau - 1e-4)], math.tau])
    states = orbit.motion.trajectory(path).state_at(times % math.tau) - np.append(
        orbit.motion.planet, np.zeros(3)
    )
    return Path(times, states, path.resampled(times % math.tau).controls)


def _pack(path: Path) -> np.ndarray:
    return np.column_stack([path.times, path.states, path.controls])


def _unpack(rows: np.ndarray) -> Path:
    return Path(rows[:, 0], rows[:, 1:7], rows[:, 7:])
