"""A rehearsal: the flight core flies a table against the board's own model of the forces."""
