"""Designs in the circular restricted three-body problem, in its canonical units."""
