"""Hodge–Dirac with data in all four degrees, on a million tetrahedra with a cavity and handles.

    python tests/benchmarks/dirac.py [--cuts N]

The mesh is a hollow ring, whose Betti numbers are 1, 2, 1 and 0. The answer is checked against
the equations (d + δ)u + p = f themselves, tested with every basis form. The exit status is 1 if
they are missed, or if the memory passes its limit.
"""

import argparse
import resource
import sys
import time

import numpy as np

import dec
import topology
from schemes import hodge_dirac

MOST_GIGABYTES, MOST_RESIDUAL = 8, 1e-6
DATA = ["1 + x*y", ["-y", "x + z", "sin(x)"], ["x*z", "cos(y)", "z + x^2"], "exp(z) + x"]


def residuals(V, u, p):
    """For each degree, what is left of (du + p, v) + (u, dv) - (f, v), beside (f, v)."""
    above = np.zeros(0)
    for k in reversed(range(V.dim + 1)):
        M, F = V.mass(k), V.load(k, DATA[k])
        du = u[k - 1].d().values if k else 0
        left = M @ (du + p[k].values) + V.d(k).T @ above - F
        yield np.sqrt(left**2 @ (1 / M.diagonal()) / (F**2 @ (1 / M.diagonal())))
        above = M @ u[k].values


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--cuts", type=int, default=9, help="cubes across the ring's wall")
    mesh = dec.meshes.hollow_ring(parser.parse_args().cuts)
    V, seconds = dec.DeRham(mesh), []
    for _ in range(2):
        start = time.process_time()
        u, p = hodge_dirac.solve(V, DATA)
        seconds.append(time.process_time() - start)
    missed = list(residuals(V, u, p))[::-1]
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9

    print(f"{len(mesh.cells):,} cells, {sum(V.sizes):,} unknowns")
    print("Betti numbers:", *topology.homology(mesh).betti)
    print(f"CPU time: {seconds[0]:.1f} s, and {seconds[1]:.1f} s again with the set-up kept")
    print(f"peak memory: {peak:.2f} GB (limit {MOST_GIGABYTES})")
    print("residuals by degree:", *(f"{r:.1e}" for r in missed), f"(limit {MOST_RESIDUAL})")
    return int(not (peak <= MOST_GIGABYTES and np.max(missed) <= MOST_RESIDUAL))


if __name__ == "__main__":
    sys.exit(main())
