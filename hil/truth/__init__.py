"""The simulated world. It shares no physics with the flight core, so their errors cannot cancel."""
