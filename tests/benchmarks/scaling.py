"""How the time and memory of a solve grow from 100,000 tetrahedra to a million.

    python tests/benchmarks/scaling.py [--repeats N]

Each solve runs in its own process, after a small one that loads the compiled kernels. It is timed
from the arrays of points and cells to the solution. The exit status is 1 if a limit is exceeded.
"""

import argparse
import json
import resource
import subprocess
import sys
import time

import dec
import schemes

SMALL, LARGE = (25, 26, 26), (50, 52, 65)  # 101,400 and 1,014,000 tetrahedra
MOST_GROWTH, MOST_GIGABYTES = 15, 4
TANGENTIAL = {"tangential": ["0", "0", "-(x^2 + y^2) / 2"]}
CASES = {
    "alonso-valli, u·n": ("alonso-valli", {}),
    "alonso-valli, u × n": ("alonso-valli", TANGENTIAL),
    "rapetti-dubois-bossavit, u·n": ("rapetti-dubois-bossavit", {}),
    "hodge-dirac, u·n": ("hodge-dirac", {}),
}


def solve(cuts, case):
    box = dec.meshes.box(cuts)
    points, cells = box.points, box.cells
    del box
    start = time.perf_counter()
    scheme, walls = CASES[case]
    problem = schemes.CurlDiv(dec.Mesh(points, cells), curl=["-y", "x", "0"], **walls)
    report = schemes.solve(problem, scheme).report
    seconds = time.perf_counter() - start
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    return {"seconds": seconds, "gigabytes": peak, "steps": report["solver"]["steps"], **report}


def in_own_process(cuts, case):
    command = [sys.executable, __file__, "--one", json.dumps([cuts, case])]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--repeats", type=int, default=3, help="the median run counts")
    parser.add_argument("--one", type=json.loads, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        solve((12, 12, 12), options.one[1])
        print(json.dumps(solve(*options.one)))
        return 0

    holds = True
    for case in CASES:
        runs = [[in_own_process(c, case) for c in (SMALL, LARGE)] for _ in range(options.repeats)]
        small, large = (
            sorted(size, key=lambda run: run["seconds"])[len(size) // 2]
            for size in zip(*runs, strict=True)
        )
        for run in small, large:
            print(
                f"{case:29} {run['cells']:>9,} cells {run['seconds']:6.2f} s "
                f"{run['gigabytes']:5.2f} GB {run['steps']:3} steps, energy {run['energy']:.6f}"
            )
        growth = large["seconds"] / small["seconds"]
        print(f"{case:29} time grows {growth:.1f} times (limit {MOST_GROWTH})", flush=True)
        holds &= growth <= MOST_GROWTH and large["gigabytes"] <= MOST_GIGABYTES
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
