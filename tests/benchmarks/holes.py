"""The cost of homology on a plate of a million tetrahedra, with 400 holes and with one.

    python tests/benchmarks/holes.py [--repeats N]

Each plate runs in its own process, after a small one that loads the compiled kernels. It is timed
in CPU seconds, from the arrays of points and cells to the cycles and cocycles of every degree.
The exit status is 1 if a limit is exceeded.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import dec
import topology

SIDE, LAYERS, WIDTH = 193, 5, 3  # in cubes of six tetrahedra; WIDTH is that of a hole
MOST_TIME, MOST_MEMORY = 3, 2


def plate(side, layers, rows, shuffled):
    """The points and cells of a square plate with rows × rows holes."""
    shape = side, side, layers
    box = dec.meshes.box(shape)
    starts = side * np.arange(1, rows + 1) // (rows + 1) - WIDTH // 2
    in_line = np.isin(np.arange(side), starts[:, None] + np.arange(WIDTH))
    x, y, _ = (box.centres() * shape).astype(int).T
    mesh = box.submesh(~(in_line[x] & in_line[y]))
    points, cells = mesh.points * shape, mesh.cells
    if not shuffled:
        return points, cells
    rng = np.random.default_rng(0)
    new = rng.permutation(len(points))
    return points[np.argsort(new)], rng.permutation(new[cells])


def generators(points, cells):
    start = time.process_time()
    H = topology.homology(dec.Mesh(points, cells))
    bases = [chain for k in range(4) for chain in (*H.cycles(k), *H.cocycles(k))]
    return {
        "seconds": time.process_time() - start,
        "gigabytes": peak_bytes() / 1e9,
        "cells": len(cells),
        "betti": H.betti,
        "entries": sum(len(chain.support) for chain in bases),
    }


def peak_bytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def in_own_process(*arguments):
    command = [sys.executable, __file__, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True).stdout


def median_run(runs):
    return sorted(runs, key=lambda run: run["seconds"])[len(runs) // 2]


def compare(folder, shuffled, repeats):
    """Print the two plates' figures, and tell whether their ratios keep the limits."""
    name, files = "shuffled" if shuffled else "in order", [folder / "1.npz", folder / "400.npz"]
    # A child inherits its parent's peak of memory, so the plates too are made by children.
    for file, rows in zip(files, (1, 20), strict=True):
        in_own_process("--make", json.dumps([str(file), rows, shuffled]))
    runs = [[json.loads(in_own_process("--one", file)) for file in files] for _ in range(repeats)]
    one, many = map(median_run, zip(*runs, strict=True))
    for run in one, many:
        print(
            f"{name} {run['cells']:>9,} cells, Betti numbers {run['betti']!s:14} "
            f"{run['seconds']:5.2f} s {run['gigabytes']:5.2f} GB {run['entries']:>9,} entries"
        )
    slower, larger = (many[key] / one[key] for key in ("seconds", "gigabytes"))
    print(
        f"{name} time grows {slower:.2f} times (limit {MOST_TIME}), "
        f"memory {larger:.2f} times (limit {MOST_MEMORY})",
        flush=True,
    )
    is_right = (one["betti"], many["betti"]) == ([1, 1, 0, 0], [1, 400, 0, 0])
    return is_right and slower <= MOST_TIME and larger <= MOST_MEMORY


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--repeats", type=int, default=3, help="the median run counts")
    parser.add_argument("--make", type=json.loads, help=argparse.SUPPRESS)
    parser.add_argument("--one", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.make:
        file, rows, shuffled = options.make
        np.savez(file, *plate(SIDE, LAYERS, rows, shuffled))
        return 0
    if options.one:
        generators(*plate(20, 1, 2, False))
        print(json.dumps(generators(*np.load(options.one).values())))
        return 0
    with tempfile.TemporaryDirectory() as folder:
        holds = [compare(Path(folder), shuffled, options.repeats) for shuffled in (False, True)]
    return int(not all(holds))


if __name__ == "__main__":
    sys.exit(main())
