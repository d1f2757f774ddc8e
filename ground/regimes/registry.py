"""The regimes. A line here is a regime's one registration, on the ground and on the bench."""

from ground.regimes.regime import Regime

REGIMES = (
    Regime("orbit"),
    Regime("libration"),
    Regime("cruise"),
)


def find_regime(name: str) -> Regime:
    """By a mission's or a phase's `regime`."""
    return next(regime for regime in REGIMES if regime.name == name)
