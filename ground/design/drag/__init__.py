"""What the board needs to steer with drag: a density model and, if asked for, a POINT table."""
