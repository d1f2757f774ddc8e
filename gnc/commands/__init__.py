"""Commands stored on the board."""
