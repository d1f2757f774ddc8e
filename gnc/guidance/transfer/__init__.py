"""The least-time transfer between mean orbits. The ground and the board run this one solver.

The control on each segment of time is the costate that steers it, so every trial is a sequence of
orbits that are each optimal for some direction. Differential dynamic programming (DDP) improves
those costates and the duration together.
"""
