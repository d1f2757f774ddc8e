"""A sail whose two faces differ."""
