"""A whole attitude, within the pointing constraints."""
