"""A mission between the Sun and a planet, on the bench."""
