"""The link's packets for ground systems: in XTCE 1.2, and in OpenC3's own definitions."""
