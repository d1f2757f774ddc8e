"""The link's packets in XTCE 1.2, for ground systems."""
