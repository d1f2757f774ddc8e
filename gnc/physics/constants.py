"""Physical constants, in SI units."""

AU = 149_597_870_700.0
SUN_MU = 1.32712440018e20
SUN_RADIUS = 6.957e8
SOLAR_PRESSURE = 1367.0 / 299_792_458.0  # N/m² at 1 au
