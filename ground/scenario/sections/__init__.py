"""Each table of a valid scenario becomes its part of a mission, in SI units."""
