"""What the papers' own routes cost beside the default ones, round a trefoil knot.

    python tests/benchmarks/potentials.py

Times are CPU times. The exit status is 1 if eight times the cells make the Biot–Savart route more
than 16 times as slow.
"""

import sys
import time

import numpy as np

import dec
import schemes

MOST_GROWTH = 16


def timed(function, *arguments, **options):
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def knot(refinements):
    return dec.meshes.link_complement(dec.meshes.trefoil_knot()).refine(refinements)


def main():
    slow = []
    for refinements in 0, 0, 1:  # the first is a warm-up
        times = []
        for method in "elimination", "biot-savart":
            V = dec.DeRham(knot(refinements))
            J = V.form(1, np.random.default_rng(0).normal(size=V.sizes[1])).d()
            times.append(timed(schemes.potential, J, method=method)[1])
        print(f"potential  {V.sizes[3]:9,} cells: {times[0]:5.2f} s, Biot-Savart {times[1]:5.2f} s")
        slow.append(times[1])

    for cuts in 4, 12, 20:
        for walls, data in ("u·n", {"curl": [0, 0, 1]}), ("u × n", {"div": 1, "tangential": 0}):
            (a, fast), (b, direct) = (
                timed(schemes.solve, schemes.CurlDiv(dec.meshes.box((cuts,) * 3), **data), gauge=g)
                for g in ("none", "tree")
            )
            difference = (a.form - a.form.space.form(b.form.degree, b.form.values)).norm()
            print(
                f"{walls:10} {6 * cuts**3:9,} cells: {fast:5.2f} s, tree gauge {direct:5.2f} s, "
                f"difference {difference / a.form.norm():.0e}"
            )
    return int(slow[2] > MOST_GROWTH * slow[1])


if __name__ == "__main__":
    sys.exit(main())
