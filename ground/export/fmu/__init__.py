"""The exported core as an FMI 2.0 co-simulation FMU."""
