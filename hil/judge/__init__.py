"""Whether a flight did what its mission asked, judged from the truth.

1. Progress is secular. It is measured between averages over whole orbits.
2. It is compared with the plan for the same time. Under `guidance.least_share` it is a miss.
3. A goal is judged from when it was first given, however often its table is sent.
4. A sail that has not steered is not on course, and time outside the guidance mode is reported.
5. A target or a station that was reached and then left is missed.
6. Every orbit is looked at, and the board's solvers are not asked how the flight is going.
7. What is allowed for commands, constraints and the battery follows from the mission alone.

Each part returns `Finding`s, which are numbers. Only `words` puts them into sentences.
"""
