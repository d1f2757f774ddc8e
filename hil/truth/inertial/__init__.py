"""A sail round any one centre: a planet, a moon, a small body or the Sun.

SI units. Vectors are in the axes of EME2000, from the centre. Time counts from the epoch.
"""
