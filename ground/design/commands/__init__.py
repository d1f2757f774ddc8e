"""What stored commands cost a mission, and how the sail turns for them."""
