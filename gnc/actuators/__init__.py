"""From what guidance wants to what the hardware is told."""
