"""Guidance laws: a state in, a wanted sail normal out."""
