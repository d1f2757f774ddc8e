"""One orbit's optimal control by the published route: an SOS seed, shooting and continuation."""
