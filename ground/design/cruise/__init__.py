"""Least-time paths round the Sun. Units are canonical, and axes those of the ecliptic."""
