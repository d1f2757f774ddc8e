"""Each table of a scenario with an [orbit] becomes a part of its mission."""
