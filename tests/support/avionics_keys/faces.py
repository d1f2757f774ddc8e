"""The sail's two faces: values of the keys, and scenarios in which to try them."""

TABLES = {}  # as in key_values
DISPLACES = {}
CONTEXTS = {}  # as in key_contexts
