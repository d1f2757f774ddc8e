"""What stored commands cost a mission, and which of them cannot be carried out."""
