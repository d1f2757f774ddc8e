"""The ground's half of each law: its scenario keys, and how its table is filled."""
