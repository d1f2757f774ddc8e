"""Basilisk's eclipse and its radiation pressure on facets."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.simulation import eclipse, facetSRPDynamicEffector

from gnc.physics.constants import AU
from gnc.physics.optics import Optics
from ground.mission.common import Mission
from hil.plant.basilisk.part import Leg, Message, Part, true_facets
from hil.plant.basilisk.sky import Sky
from hil.truth.forces.force import Scene

_FLUX = 1367 / 1368  # the scenario's, over Basilisk's
# From the share of the Sun's disc that shows. A cylinder's edge is where its centre is hidden.
_SHADOWS: dict[str, Callable[[float], float]] = {
    "conical": float,
    "cylindrical": lambda share: float(share >= 0.5),
    "penumbra-as-umbra": lambda share: float(share >= 1.0),
}
# A payload that a module hands back may be of a class that lacks this name.
_illumination = messaging.EclipseMsgPayload.illuminationFactor.fget


class Sunlight(Part):
    def __init__(
        self, mission: Mission, scene: Scene, craft: Any, sky: Sky, ahead: Message
    ) -> None:
        super().__init__()
        self._mission, self._sky, self._environment = mission, sky, scene.environment
        self.eclipse = None
        if scene.environment.shadow != "none":
            self.eclipse = self.added(eclipse.Eclipse())
            self.eclipse.rEqCustom = scene.centre.radius
            self.eclipse.addSpacecraftToModel(ahead.out)
            self.eclipse.addPlanetToModel(sky.ground.out)
            self.eclipse.sunInMsg.subscribeTo(sky.sun.out)
            self._shown = self.eclipse.eclipseOutMsgs[0].addSubscriber()
        # A facet cannot change, but its force is linear in its reflectivity. So a film that wears
        # is a new one and a black one, which share the light.
        faces = mission.sail.with_films(mission.truth.optics, mission.truth.back_optics).films
        self._film = faces[0]
        self._wears = bool(mission.truth.reflectivity_loss and self._film.reflectivity)
        films = [faces, *[[face._replace(reflectivity=0.0) for face in faces]] * self._wears]
        self._lights = [Message("Eclipse", illuminationFactor=1.0) for _ in films]
        self.effectors = [self._facets(*each) for each in zip(films, self._lights, strict=True)]
        for effector in self.effectors:
            craft.addDynamicEffector(effector)

    def prepare(self, leg: Leg) -> None:
        light, new = 1.0, 1.0
        if self.eclipse:
            self.eclipse.UpdateState(leg.nanos)
            light = _SHADOWS[self._environment.shadow](_illumination(self._shown()))
        if not self._environment.sun_distance_scaling:
            light *= (math.dist(leg.position, self._sky.sun_position) / AU) ** 2
        if self._wears:
            new = self._mission.true_reflectivity(self._film, leg.time) / self._film.reflectivity
        for message, share in zip(self._lights, (new, 1 - new), strict=False):
            message.write(illuminationFactor=float(light * share))

    def _facets(self, faces: Sequence[Optics], light: Message) -> Any:
        """Basilisk's have one side and emit no heat, so a film's heat counts as diffuse light."""
        effector = self.added(facetSRPDynamicEffector.FacetSRPDynamicEffector())
        facets = true_facets(self._mission)
        effector.setNumFacets(2 * len(facets.areas))
        for area, normal, centre in zip(*facets, strict=True):
            for side, film in ((normal, faces[1]), (-normal, faces[0])):  # +Z is out of the back
                specular = film.reflectivity * film.specular_fraction
                shape = _FLUX * area, np.eye(3), side, np.zeros(3), centre
                effector.addFacet(*shape, 1.5 * film.coefficients[2], specular)
        effector.sunInMsg.subscribeTo(self._sky.sun.out)
        effector.sunEclipseInMsg.subscribeTo(light.out)
        return effector
