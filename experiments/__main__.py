"""`python -m experiments` is the same as `exowalk`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # `-m` puts the current folder first, where a user's own `models/` or `sim.py` would hide ours.
    if Path(sys.path[0]) == Path.cwd() != Path(__file__).resolve().parent.parent:
        sys.path.append(sys.path.pop(0))

    from experiments.cli import run

    sys.exit(run())
