"""`python -m benchmarks [part [arguments]]`. With no part, all run, in about two hours."""

import importlib
import sys

PARTS = [
    *("engine", "costs", "stress", "quality", "quantiles", "effects", "intervals"),
    *("quantile_waits", "shapes", "tables", "papers", "browser", "player", "classroom", "maps"),
    *("first_visit", "own_data", "landscape", "notebook"),
]

if sys.argv[1:] and sys.argv[1] not in PARTS:
    sys.exit(f"Choose a part from: {', '.join(PARTS)}.")
failed = False
for part in sys.argv[1:2] or PARTS:
    print(f"\n## {part}\n", flush=True)
    failed |= bool(importlib.import_module(f"benchmarks.{part}").main(*sys.argv[2:]))
sys.exit(failed)
