"""Optimal control by direct collocation on CasADi and IPOPT, for any six-state dynamics."""
