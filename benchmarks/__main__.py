"""Run every benchmark, or those named: `python -m benchmarks planner`."""

import sys
from importlib import import_module

for name in sys.argv[1:] or ("planner", "low_orbit", "link", "campaigns", "waiting"):
    import_module(f"benchmarks.{name}").main()
