"""The orbit filter: an extended Kalman filter on position, velocity, thrust and drag scale."""
