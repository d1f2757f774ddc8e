"""Following a reference in the three-body problem. A point is the simplest one."""
