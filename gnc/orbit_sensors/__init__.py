"""Navigation on GNSS fixes, element sets and a clock."""
