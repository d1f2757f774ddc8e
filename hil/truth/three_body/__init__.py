"""The elliptic restricted three-body problem with a sail, in the rotating, pulsating frame.

Lengths are in units of the planet's present distance, and the clock is its true anomaly, counted
from the start. On a circular orbit these are just the canonical units. The Sun is at (−μ, 0, 0)
and the planet at (1 − μ, 0, 0). The spacecraft's state holds the same coordinates, scaled to
metres and seconds by the constants `distance` and `time_unit`. With the Moon, the planet is the
barycentre of the Earth and the Moon, and the track holds the vector from one to the other.
"""
