"""A mission round one body, on the bench."""
