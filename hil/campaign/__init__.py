"""Many flights, run in process on the same compiled flight step."""
