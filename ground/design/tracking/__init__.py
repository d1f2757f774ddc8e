"""Gains, limits and estimators for the tracking laws."""
