"""What the board is told of the true state. Each sensor is one file, listed in `registry`."""
