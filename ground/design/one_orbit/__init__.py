"""The optimal control of one revolution, by the flight planner or by a sum over nodes."""
