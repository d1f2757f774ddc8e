"""Faults that a scenario asks for, injected from its seed."""
