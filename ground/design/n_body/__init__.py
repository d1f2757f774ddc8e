"""Three-body references converged again among the real bodies, and the paths that join them.

States are from the planet's centre, in the axes of EME2000. Units are the canonical ones of the
planet's `System`, and times count from the mission's epoch.
"""
