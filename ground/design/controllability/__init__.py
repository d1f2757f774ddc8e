"""Can a sail move an orbit every way? Only if its force cone is wide enough."""
