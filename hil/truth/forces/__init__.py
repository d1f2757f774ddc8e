"""The forces of the inertial truth. Each is one file, listed in `registry`."""
