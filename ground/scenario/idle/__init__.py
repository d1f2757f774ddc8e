"""Keys that a scenario gives and that have no effect in it, with what would make each count."""
