"""Every outside torque, in the order in which they are summed."""

from hil.truth.attitude.torques import blades, dipole, drag, gravity_gradient, panels, radiation
from hil.truth.parts import summed

TORQUES = tuple(part.TORQUE for part in (gravity_gradient, radiation, drag, dipole, panels, blades))

outside_torque = summed({torque.name: torque.kernel for torque in TORQUES})
