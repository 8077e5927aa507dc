"""`python -m dec`."""

import sys
from pathlib import Path

from dec.cli import main

# Python puts the current folder first, where a user's topology.py would hide our package.
if sys.path and Path(sys.path[0]) == Path.cwd() != Path(__file__).resolve().parents[1]:
    sys.path.append(sys.path.pop(0))

sys.exit(main())
