"""The attitude loop: estimation, tracking on wheels, and the management of their momentum."""
