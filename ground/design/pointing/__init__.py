"""Pointing constraints on the ground: whether they can hold, what they cost, and their margins."""
