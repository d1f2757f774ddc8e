"""The truth model. It shares no physics with the flight core, so their errors cannot cancel."""
