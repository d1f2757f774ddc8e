"""Attitude determination from vector measurements."""
