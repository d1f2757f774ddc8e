"""A sail that has to be turned: its rigid body, the torques on it, and its sensors."""
