"""Run every benchmark, or those named: `python -m benchmarks planner`."""

import sys
from importlib import import_module

NAMES = (
    "planner",
    "low_orbit",
    "attitude",
    "simulate",
    "full_world",
    "transfer",
    "cruise",
    "link",
    "export",
    "campaigns",
    "waiting",
    "report",
    "large_oem",
    "solar_polar",
)

if unknown := [name for name in sys.argv[1:] if name not in NAMES]:
    sys.exit(f"There is no benchmark {unknown[0]}. Choose from {', '.join(NAMES)}.")
for name in sys.argv[1:] or NAMES:
    import_module(f"benchmarks.{name}").main()
