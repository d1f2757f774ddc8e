"""The outside torques, one in each file."""
