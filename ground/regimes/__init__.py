"""The regimes of flight. Each has its keys, its scenario, its laws and its plots together."""
