"""The board's models of the sail, the orbit and the Sun."""
