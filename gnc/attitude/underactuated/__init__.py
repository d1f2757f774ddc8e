"""Pointing with rods and fewer wheels than span three axes.

Rods give no torque along the magnetic field, so what they cannot do now must be done before or
after, as the field turns. Each step therefore solves a linear-quadratic problem over the next part
of the orbit, and flies its first controls: model-predictive control.

    authority   what the working wheels and the rods can do, and the roll that suits them
    reference   a slew to the target within that
    forecast    the reference, the field and the disturbance along the horizon
    regulator   the Riccati recursion, with the actuators' limits
    control     one step of all that, and detumbling
"""
