"""The heavy work done before flight, ending in a flight table."""
