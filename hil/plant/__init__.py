"""What the loop flies: the interface of a simulator, and our truth model behind it."""
