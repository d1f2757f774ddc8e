"""What a mission's first orbit gives, what its holds cost, and the warnings that follow."""
