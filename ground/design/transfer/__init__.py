"""The least-time transfer to a `target`: the board's own solver, from several starts."""
