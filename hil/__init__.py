"""The test bench: a simulated world, a serial link to a board, and checks on every command."""
