"""The schema of a scenario file: every key, with its type, unit and range."""
