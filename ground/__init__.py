"""The heavy work done before flight, ending in a flight table."""

from gnc.exports import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(__file__)
