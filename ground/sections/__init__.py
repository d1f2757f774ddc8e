"""The tables that scenarios of every regime share: their keys, and what they become."""
