"""Station-keeping and tracking in the three-body problem. A fixed point is the simplest reference.

Vectors are in the rotating frame and in canonical units, as in `gnc.physics.three_body`. The state
that comes in and the telemetry that goes out have physical units.

A cruise round the Sun is tracked in the same way, with a mass ratio of zero and in fixed axes. So
is a reference among the real bodies, from its planet's centre.
"""
