"""Keeping the battery's charge."""
