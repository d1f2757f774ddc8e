"""Pole-sitters, transfers and occultation cycles, by collocation."""
