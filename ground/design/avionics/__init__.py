"""The named sections of a flight table, and what each feature is foreseen to do in flight."""
