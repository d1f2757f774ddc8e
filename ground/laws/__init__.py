"""What every law shares on the ground: their interface, and parts of their tables."""
