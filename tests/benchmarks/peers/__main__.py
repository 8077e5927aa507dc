"""`python tests/benchmarks/peers`. The checkout that holds this file is the one measured."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parents[3])
    from tests.benchmarks.peers.command import main

    sys.exit(main())
