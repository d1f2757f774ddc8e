"""Pointing constraints, and the directions that they are measured to."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pointing:
    pass
