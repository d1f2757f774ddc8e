"""The simulated world. It shares no code with the flight core, so their errors cannot cancel."""
