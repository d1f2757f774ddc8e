"""Basilisk's wheels, torque rods, magnetic field and gravity gradient."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from Basilisk.simulation import (
    GravityGradientEffector,
    MtbEffector,
    magneticFieldWMM,
    reactionWheelStateEffector,
)
from Basilisk.utilities import simIncludeRW

from gnc.records import Array, Record
from ground.astro.magnetic import igrf_coefficients
from ground.astro.timescales import DAY
from ground.mission.attitude import Attitude
from ground.mission.common import Mission
from hil.plant.basilisk.part import Leg, Message, Part
from hil.plant.basilisk.sky import CENTRE, Sky

_WHEEL_INERTIA = 1e-5  # of the body's least. A scenario gives only a wheel's momentum
_ANGLE = 0.05  # rad of the quickest motion, in a step
_WMM_DEGREE, _WMM_YEAR = 12, 2025


class Wheels(Part):
    """With the hub's inertia, and the gravity gradient on it."""

    def __init__(self, attitude: Attitude, craft: Any) -> None:
        super().__init__()
        self._attitude, self._axes = attitude, attitude.wheels.axes
        self._least = float(np.linalg.eigvalsh(attitude.inertia)[0])
        self._spin = _WHEEL_INERTIA * self._least
        self._momenta = attitude.wheels.momenta
        self._rate, self._torques = attitude.rate, np.zeros(len(self._axes))
        # Its inertia has the wheels' spin in it, and their speeds are against the body.
        craft.hub.IHubPntBc_B = (attitude.inertia + self._spin * self._axes.T @ self._axes).tolist()
        craft.hub.omega_BN_BInit = self._rate.tolist()
        self.factory, limits = simIncludeRW.rwFactory(), attitude.wheels.torque_limits.tolist()
        for axis, momentum, limit in zip(self._axes, self._momenta, limits, strict=True):
            wheel = self.factory.create("custom", axis.tolist(), Js=self._spin, u_max=limit)
            wheel.Omega, wheel.Omega_max = momentum / self._spin - axis @ self._rate, -1.0
        if limits:
            self.effector = self.added(reactionWheelStateEffector.ReactionWheelStateEffector())
            self.factory.addToSpacecraft("wheels", self.effector, craft)
            self._motors = Message("ArrayMotorTorque")
            self.effector.rwMotorCmdInMsg.subscribeTo(self._motors.out)
        self._craft = craft
        gradient = self.added(GravityGradientEffector.GravityGradientEffector())
        gradient.addPlanetName(CENTRE)
        craft.addDynamicEffector(gradient)

    def hold(self, command: Record) -> None:
        self._torques = command["wheel_torques"][: len(self._axes)].astype(float)

    def frequency(self) -> float:
        """The least number of steps in a second: for the turn, and for the nutation."""
        own, stored = self._attitude.inertia @ self._rate, self._momenta @ self._axes
        return float(np.sqrt(own @ own) + np.sqrt(stored @ stored)) / self._least / _ANGLE

    def prepare(self, leg: Leg) -> None:
        if not len(self._axes):
            return
        # Basilisk stops a motor only once its wheel is past the limit, by up to a step's worth.
        limit = self._attitude.wheels.momentum_limits
        least, most = (-limit - self._momenta) / leg.span, (limit - self._momenta) / leg.span
        self._motors.write(motorTorque=np.minimum(np.maximum(self._torques, least), most))
        self.effector.UpdateState(leg.nanos)

    def read(self, rate: Array, state: Record) -> None:
        """After a step, which has left the body at this rate."""
        self._rate = state["rate"] = rate
        if not len(self._axes):
            return
        speeds = self._craft.dynManager.getStateObject(self.effector.nameOfReactionWheelOmegasState)
        self._momenta = self._spin * (np.ravel(speeds.getState()) + self._axes @ rate)
        state["wheel_momenta"][: len(self._axes)] = self._momenta


class Rods(Part):
    """Three magnetorquers, and three more that stand for the residual dipole."""

    def __init__(
        self, mission: Mission, attitude: Attitude, craft: Any, sky: Sky, ahead: Message
    ) -> None:
        super().__init__()
        self._residual = attitude.residual_dipole
        self._folder = TemporaryDirectory(prefix="sailgnc-")  # it is read at each reset
        self.field = self.added(magneticFieldWMM.MagneticFieldWMM())
        self.field.configureWMMFile(str(_write_field(mission, Path(self._folder.name))))
        self.field.epochDateFractionalYear = _WMM_YEAR
        self.field.addSpacecraftToModel(ahead.out)
        self.field.planetPosInMsg.subscribeTo(sky.ground.out)
        limits = np.append(attitude.max_dipole, np.abs(self._residual))
        axes = np.tile(np.eye(3), 2).ravel()
        self._layout = Message("MTBArrayConfig", numMTB=6, GtMatrix_B=axes, maxMtbDipoles=limits)
        self._dipoles = Message("MTBCmd")
        self.effector = self.added(MtbEffector.MtbEffector())
        self.effector.mtbCmdInMsg.subscribeTo(self._dipoles.out)
        self.effector.mtbParamsInMsg.subscribeTo(self._layout.out)
        self.effector.magInMsg.subscribeTo(self.field.envOutMsgs[0])
        craft.addDynamicEffector(self.effector)

    def hold(self, command: Record) -> None:
        self._dipoles.write(mtbDipoleCmds=[*command["dipole"].tolist(), *self._residual.tolist()])

    def prepare(self, leg: Leg) -> None:
        self.field.UpdateState(0)


def _write_field(mission: Mission, folder: Path) -> Path:
    """IGRF in mid-flight, as a file for Basilisk's WMM, which stops one degree short."""
    terms = 1e9 * igrf_coefficients(mission.day + mission.duration / 2 / DAY)
    rows = [
        f"{n:3}{m:3}{terms[n, m]:10.1f}{terms[m - 1, n] * (m > 0):10.1f}{0:11.1f}{0:11.1f}"
        for n in range(1, _WMM_DEGREE + 1)
        for m in range(n + 1)
    ]
    title = f"    {_WMM_YEAR}.0            IGRF-14        01/01/{_WMM_YEAR}"
    (path := folder / "WMM.COF").write_text("\n".join([title, *rows, *2 * [48 * "9"]]) + "\n")
    return path
