"""One recorded step, explained."""
