"""The peak memory of assembly, over that of the finished mass matrix.

    python tests/benchmarks/assembly.py

The mesh, the space and the reference element are there beforehand. Memory is what `tracemalloc`
sees, which includes NumPy's and SciPy's arrays. The exit status is 1 if a ratio is above the limit.
"""

import sys
import time
import tracemalloc

import dec

MOST = 4
CASES = [  # cuts, order, family
    ((55, 55, 55), 1, "trimmed"),
    ((26, 26, 26), 2, "trimmed"),
    ((20, 20, 20), 3, "full"),
    ((10, 10, 10), 4, "trimmed"),
    ((700, 700), 1, "trimmed"),
    ((100, 100), 5, "trimmed"),
    ((6, 6, 6, 6), 2, "trimmed"),
]
VARIANTS = {"plain": (None, None), "essential, varying": (True, "1 + x")}


def ratio(V, k, weight):
    tracemalloc.start()
    M = V.mass(k, weight)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / (M.data.nbytes + M.indices.nbytes + M.indptr.nbytes)


def main():
    worst = 0
    for cuts, order, family in CASES:
        mesh = dec.meshes.box(cuts)
        for name, (essential, weight) in VARIANTS.items():
            small, V = (
                dec.DeRham(m, order, family, essential)
                for m in (dec.meshes.box([2] * len(cuts)), mesh)
            )
            for k in range(V.dim + 1):
                small.mass(k, weight)
            start = time.perf_counter()
            ratios = [ratio(V, k, weight) for k in range(V.dim + 1)]
            print(
                f"{mesh.dim}D {len(mesh.cells):>9,} cells, order {order} {family:8}{name:19}"
                f"{time.perf_counter() - start:5.1f} s, by degree",
                *(f"{r:.1f}" for r in ratios),
                flush=True,
            )
            worst = max(worst, *ratios)
    print(f"the worst is {worst:.1f} times the matrix (limit {MOST})")
    return int(worst > MOST)


if __name__ == "__main__":
    sys.exit(main())
