"""The flight core: deterministic, allocation-free guidance for a solar sail."""
