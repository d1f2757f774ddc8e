"""One orbit's optimal control, found by minimising a convex function of the costate."""
