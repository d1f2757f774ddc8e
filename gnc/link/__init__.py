"""Frames, packets and the flight table's layout: bytes in, values out."""
