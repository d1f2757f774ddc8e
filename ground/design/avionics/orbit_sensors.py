"""GNSS, element sets and the clock: the flight table's section, and what to expect."""

import math

import numpy as np

from gnc.orbit_sensors.records import GRID_CELLS, MOST_DEGREE, OUTWARD, Settings
from gnc.physics import shadow
from gnc.physics.aerodynamics import plate_coefficients
from gnc.physics.density import DENSITY_TERMS, FITTED
from gnc.records import Array, Record
from gnc.table import FlightTable
from ground.design.avionics.advice import Advice, Designed
from ground.design.avionics.orbit_outlook import navigation_advice
from ground.design.earth_rotation import earth_rotation
from ground.design.orbit.field import BoardField, field_to_degree
from ground.design.orbit.knowledge import clock_error, in_orbit
from ground.design.orbit.navigation import Measuring, tuned_filter
from ground.mission.common import Mission
from ground.mission.orbit import OrbitMission
from ground.mission.orbit_sensors import OrbitSensors

_LEAST_SET_ERROR = 1e-6  # of a: no element set is trusted more than this
_LEAST_DRIFT_ERROR, _LEAST_WANDER = 1e-6, 1e-28  # with a receiver, of a clock said to be better
_OLDEST_FIX = 60.0  # s that a fix may be later than its latency
_SUN_SENSOR_ERROR = math.radians(3)  # of an attitude that no better sensor gives


def section(mission: Mission, table: FlightTable) -> Record | None:
    if (sensors := mission.orbit_sensors) is None:
        return None
    mission = in_orbit(mission)
    settings, known, step = Settings.new(), field_to_degree(mission, MOST_DEGREE), mission.step
    gnss, tle, clock = sensors.gnss, sensors.tle, sensors.clock
    settings.body, settings.field = known.body, known.field
    settings.body.shadow = shadow.MODELS[mission.environment.shadow]
    terms = np.append(_density_model(mission, table, settings, known), known.grid)
    settings.grid[0, : len(terms)], settings.field.start = terms, len(terms) - known.grid.size
    settings.films[:] = [film.coefficients for film in mission.sail.films]
    settings.overdue = (sensors.longest_wait + 0.5) * step + clock_error(mission)
    settings.clock.offset_error, settings.clock.drift_error = abs(clock.offset), abs(clock.drift)
    settings.clock.wander = clock.wander
    if tle:
        settings.set_error = max(tle.position_error, _LEAST_SET_ERROR * mission.orbit.a)
        settings.oldest = (tle.age + 2) * step
    if gnss:
        settings.has_receiver, settings.earth = 1, earth_rotation(mission)
        settings.oldest = max(settings.oldest, (gnss.latency + 2) * step + _OLDEST_FIX)
        settings.clock.pulse_noise = gnss.pulse_noise
        settings.clock.drift_error = max(abs(clock.drift), _LEAST_DRIFT_ERROR)
        settings.clock.wander = max(clock.wander, _LEAST_WANDER)
    settings.filter = tuned_filter(mission, known, _measuring(mission, sensors, settings))
    return settings


def _measuring(mission: OrbitMission, sensors: OrbitSensors, settings: Settings) -> Measuring:
    if gnss := sensors.gnss:
        noise, period = (gnss.position_noise, gnss.velocity_noise), gnss.period
    else:
        assert sensors.tle
        error, period = OUTWARD * settings.set_error, sensors.tle.period
        noise = error, error * math.tau / mission.orbit.period
    return Measuring(*noise, period * mission.step, False, _attitude_error(mission))


def _attitude_error(mission: OrbitMission) -> float:
    """Of the normal that the filter is given."""
    sensors = mission.attitude_sensors
    if sensors is None or sensors.star_tracker or sensors.has_attitude_sensor:
        return 0.0
    return _SUN_SENSOR_ERROR


def _density_model(
    mission: OrbitMission, table: FlightTable, settings: Settings, known: BoardField
) -> Array:
    """Fill in `aero`, and return its terms. It is the law's own fit, if there is room for that."""
    if not mission.has_atmosphere:
        return np.zeros(0)
    from ground.design.drag.density_fit import fit_density

    aero, room = settings.aero, (GRID_CELLS - known.grid.size) // DENSITY_TERMS
    aero.density, aero.area_to_mass = FITTED, mission.sail.area_to_mass
    aero.plate[:], aero.spin[:] = plate_coefficients(*mission.sail.surface), mission.atmosphere_spin
    laws = table.settings["aero"] if "aero" in table.settings.dtype.names else None
    if laws is None or not 0 < laws["spans"] <= room:
        return fit_density(mission, aero, room)
    aero.heights[:], aero.span, aero.spans = laws["heights"], laws["span"], laws["spans"]
    settings.tells_drag = laws["density"] == FITTED
    return table.grid[0, : DENSITY_TERMS * aero.spans]


def advice(mission: Mission, design: Designed) -> Advice:
    return navigation_advice(in_orbit(mission)) if mission.orbit_sensors else Advice()
