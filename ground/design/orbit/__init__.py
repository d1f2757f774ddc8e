"""A mission round one body in mean elements: its forces, drift, tolerances and filter tuning."""
