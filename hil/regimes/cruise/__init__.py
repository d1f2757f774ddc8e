"""A cruise round the Sun, on the bench."""
