"""The test bench: a simulated spacecraft, a serial link to a board, and checks on every command."""

from gnc.exports import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(__file__)
