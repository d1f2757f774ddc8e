"""The flight core: deterministic, allocation-free guidance for a solar sail."""

from gnc.exports import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(__file__)
