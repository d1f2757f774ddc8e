"""The flight tables of the laws round one body, and the choice among them."""
