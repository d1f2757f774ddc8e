"""The bench's side of each regime. `hil.regime_parts` says what a regime's folder holds."""
