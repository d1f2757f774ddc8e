"""A mission's truth model, set up and made to speak the link's records."""
