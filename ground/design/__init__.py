"""Designs computed on the ground."""
