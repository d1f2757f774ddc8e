"""Basilisk's NRLMSISE-00, its wind, and its drag on facets."""

import math
from datetime import timedelta
from typing import Any

import numpy as np
from Basilisk.simulation import (
    extForceTorque,
    facetDragDynamicEffector,
    msisAtmosphere,
    zeroWindModel,
)

from ground.mission.common import Mission
from ground.mission.surroundings import Atmosphere
from hil.plant.basilisk.part import Leg, Message, Part, mass_of, true_facets
from hil.plant.basilisk.sky import Sky

_EQUATOR, _FLATTENING = 6_378_137.0, 1 / 298.257223563  # WGS 84
_AP_INPUTS = 21  # and then the mean F10.7, and the day before's
_DRAG_STEPS = 50.0  # at least, in the drag's time scale m/(ρ v A)


class Air(Part):
    def __init__(
        self, mission: Mission, atmosphere: Atmosphere, craft: Any, sky: Sky, ahead: Message
    ) -> None:
        super().__init__()
        self.notes.append(
            "Basilisk's facets have no lift, so the air's pressure along their normals is added."
        )
        self._mission, self._indices, self._hour = mission, atmosphere.indices, -1
        self._midnight = mission.epoch.replace(hour=0, minute=0, second=0, microsecond=0)
        self._clock = (mission.epoch - self._midnight).total_seconds()
        self._pole, self._facets = mission.surroundings.body.equator[2], true_facets(mission)
        self._area_to_mass, self._density = self._facets.areas.sum() / mass_of(mission), 0.0

        self._msis = self.added(msisAtmosphere.MsisAtmosphere())
        self._date = Message("Epoch", year=2000, month=1, day=1)
        self._msis.epochInMsg.subscribeTo(self._date.out)
        self._weather = [Message("SwData") for _ in range(3)]
        for place, index in enumerate([2] * _AP_INPUTS + [1, 0]):  # to iterate would give copies
            self._msis.swDataInMsgs[place].subscribeTo(self._weather[index].out)
        self._wind = self.added(zeroWindModel.ZeroWindModel())
        self._wind.setUseSpiceOmegaFlag(False)
        self._wind.setPlanetOmega_N(mission.surroundings.atmosphere_spin.tolist())
        for model in (self._msis, self._wind):
            model.addSpacecraftToModel(ahead.out)
            model.planetPosInMsg.subscribeTo(sky.ground.out)
        self._found = self._msis.envOutMsgs[0].addSubscriber()
        self._blown = self._wind.envOutMsgs[0].addSubscriber()

        self._air = Message("AtmoProps")
        self.drag = self.added(facetDragDynamicEffector.FacetDragDynamicEffector())
        coefficient = 2 * mission.sail.surface.tangential_accommodation
        for area, normal, centre in zip(*self._facets, strict=True):
            for side in (normal, -normal):
                self.drag.addFacet(area, coefficient, side, centre)
        self.drag.atmoDensInMsg.subscribeTo(self._air.out)
        self.drag.windVelInMsg.subscribeTo(self._wind.envOutMsgs[0])
        self._pressure = self.added(extForceTorque.ExtForceTorque())
        self._arms = np.cross(self._facets.centres, self._facets.normals)
        craft.addDynamicEffector(self.drag)
        craft.addDynamicEffector(self._pressure)

    def frequency(self, speed: float) -> float:
        """The least number of steps in a second."""
        return _DRAG_STEPS * self._density * speed * self._area_to_mass

    def density(self, leg: Leg) -> float:
        hour, seconds = divmod(self._clock + leg.time, 3600)
        if hour != self._hour:
            self._start_hour(int(hour))
        # It takes heights above a sphere, which would put the poles 21 km too high.
        sine = self._pole @ leg.position / math.hypot(*leg.position)
        self._msis.planetRadius = _EQUATOR * (1 - _FLATTENING * sine * sine)
        self._msis.UpdateState(round(1e9 * seconds))
        return self._found().neutralDensity

    def prepare(self, leg: Leg) -> None:
        self._density = self.density(leg)
        self._air.write(neutralDensity=self._density)
        self._wind.UpdateState(leg.nanos)
        self.drag.UpdateState(leg.nanos)
        # Each facet is pushed along its normal by ρ c (σ_n w V + (2 − σ_n − σ_t) |c|), at c = V·n.
        normal, tangential, thermal = self._mission.sail.surface
        flow = (leg.velocity - self._blown().v_air_N) @ leg.axes
        across = self._facets.normals @ flow
        rebound = normal * thermal * math.hypot(*flow) + (2 - normal - tangential) * np.abs(across)
        pushes = -self._density * self._facets.areas * across * rebound
        self._pressure.extForce_B = (pushes @ self._facets.normals).tolist()
        self._pressure.extTorquePntB_B = (pushes @ self._arms).tolist()

    def _start_hour(self, hour: int) -> None:
        """Its clock goes through the host's time zone, so summer time would move the Sun.

        The first reset finds whether that is in force, and the second then sets the right hour.
        """
        self._hour, date = hour, self._midnight + timedelta(hours=hour)
        indices = self._indices[min(hour // 24, len(self._indices) - 1)]
        for message, index in zip(self._weather, indices, strict=True):
            message.write(dataValue=float(index))
        self._date.write(year=date.year, month=date.month, day=date.day, hours=date.hour)
        self._msis.Reset(0)
        self._msis.Reset(0)
