"""A flat sail in Basilisk, with J2, sunlight and drag. An outside check, and a peer to time."""

import math

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.simulation import (
    facetDragDynamicEffector,
    facetSRPDynamicEffector,
    gravityEffector,
    spacecraft,
    sphericalHarmonicsGravityModel,
)
from Basilisk.utilities import SimulationBaseClass

MASS = 16.0


def add_gravity(craft, mission):
    """The point mass and J2. Keep what it returns for as long as the spacecraft."""
    body, earth = mission.orbit.body, gravityEffector.GravBodyData()
    earth.planetName, earth.isCentralBody = "earth", True
    earth.mu, earth.radEquator = body.mu, body.radius
    field = sphericalHarmonicsGravityModel.SphericalHarmonicsGravityModel()
    field.muBody, field.radEquator, field.maxDeg = body.mu, body.radius, 2
    field.cBar = [[1.0], [0.0, 0.0], [-body.j2 * mission.environment.j2 / math.sqrt(5), 0.0, 0.0]]
    field.sBar = [[0.0], [0.0, 0.0], [0.0, 0.0, 0.0]]
    earth.gravityModel = field
    craft.gravField.gravBodies = spacecraft.GravBodyVector([earth])
    return earth, field


class BasiliskSail:
    """Its plate has no lift, as ours has none when both accommodations are 1 and VR is 0."""

    def __init__(self, mission, step):
        self.step = step
        self.steps = 0
        self.simulation = SimulationBaseClass.SimBaseClass()
        task = self.simulation.CreateNewTask("task", round(step * 1e9))
        self.simulation.CreateNewProcess("process").addTask(task)
        self.spacecraft = craft = spacecraft.Spacecraft()
        craft.hub.mHub = MASS
        craft.hub.IHubPntBc_B = (1e30 * np.eye(3)).tolist()
        craft.hub.r_CN_NInit = mission.orbit.position
        craft.hub.v_CN_NInit = mission.orbit.velocity

        self.gravity = add_gravity(craft, mission)

        area = MASS * mission.sail.area_to_mass
        self.light = light = facetSRPDynamicEffector.FacetSRPDynamicEffector()
        self.drag = drag = facetDragDynamicEffector.FacetDragDynamicEffector()
        light.setNumFacets(2), light.setNumArticulatedFacets(0)
        for side in (1.0, -1.0):
            normal = np.array([0, 0, side])
            zero = np.zeros(3)
            light.addFacet(
                area * 1367 / 1368, np.eye(3), normal, zero, zero, 0.0, 1.0
            )  # its flux is 1368
            drag.addFacet(area, 2.0, normal, zero)
        self.sun = messaging.SpicePlanetStateMsg()
        self.aero = messaging.AtmoPropsMsg()
        self._sun = messaging.SpicePlanetStateMsgPayload()
        self._aero = messaging.AtmoPropsMsgPayload()
        light.sunInMsg.subscribeTo(self.sun), drag.atmoDensInMsg.subscribeTo(self.aero)
        for effector in (light, drag):
            craft.addDynamicEffector(effector)
            self.simulation.AddModelToTask("task", effector, 2)
        self.simulation.AddModelToTask("task", craft, 1)
        self._surround([1.5e11, 0, 0], 0.0)
        self.simulation.InitializeSimulation()
        self.simulation.ConfigureStopTime(0)
        self.simulation.ExecuteSimulation()
        self._attitude = craft.dynManager.getStateObject(craft.hub.nameOfHubSigma)

    def advance(self, quaternion, sun, density, steps=1):
        w, *vector = np.copysign(1, quaternion[0]) * np.asarray(quaternion)
        self._attitude.setState([[part / (1 + w)] for part in vector])
        self._surround(sun, density)
        self.steps += steps
        self.simulation.ConfigureStopTime(round(self.steps * self.step * 1e9))
        self.simulation.ExecuteSimulation()

    def state(self):
        message = self.spacecraft.scStateOutMsg.read()
        return np.array(message.r_BN_N), np.array(message.v_BN_N)

    def _surround(self, sun, density):
        self._sun.PositionVector = list(sun)
        self._aero.neutralDensity = density
        self.sun.write(self._sun), self.aero.write(self._aero)
