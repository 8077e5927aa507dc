"""The time, steps and memory of each rank, for the solver `petsc` on one rank and on two.

    python tests/benchmarks/mpi.py [--scale 0.1] [--orders 1 2] [--repeats 3]

The mesh is a box of a million tetrahedra, or of 100,000 at order 2. `solve` is the time to assemble
the matrices, set up and iterate. `all` adds what every rank repeats: the complex, the data and the
lift. Memory is the peak of the resident set. The serial solver `cg` runs beside them, on one core.
It prints the tables of docs/parallel.md, and the exit status is 1 if an aim is missed.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from itertools import product

import dec
import schemes
from dec.parallel import mpi
from dec.solvers.options import Settings
from schemes.curl_div.discretisation import Discretisation

CELLS = {1: 1e6, 2: 1e5}
SYSTEMS = {"K_0": "curl", "K_1": "div"}
LEAST_SPEEDUP, MOST_MEMORY = 1.5, 0.7


def megabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def solve(cells, order, system, solver):
    """One solve's report, with lists of the ranks' times and memory."""
    idle, start = max(mpi.gathered(megabytes())), time.perf_counter()
    mesh = dec.meshes.box((round((cells / 6) ** (1 / 3)),) * 3)
    problem = schemes.CurlDiv(mesh, curl=["-y", "x", "0"])
    discrete = Discretisation(problem, SYSTEMS[system], order, "trimmed", Settings(solver))
    ω, _ = discrete.lifting(), discrete.load
    mpi.gathered("the ranks start the solve together")
    middle = time.perf_counter()
    ω = discrete.galerkin_correction(discrete.with_periods(ω))
    end = time.perf_counter()
    report = discrete.solution(ω).report
    own = {"solve": end - middle, "all": time.perf_counter() - start, "peak": megabytes()}
    return report | {"idle": idle} | {key: mpi.gathered(value) for key, value in own.items()}


def launched(count, *case):
    command = ["mpiexec", "-n", str(count), sys.executable, __file__, "--one", json.dumps(case)]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output(command, env=environment))


def median(repeats, count, cells, order, system, solver):
    """The run whose solve takes the median time. Its row is printed."""
    runs = [launched(count, cells, order, system, solver) for _ in range(repeats)]
    run = sorted(runs, key=lambda run: max(run["solve"]))[repeats // 2]
    seconds = (", ".join(f"{t:.1f}" for t in run[key]) for key in ("solve", "all"))
    memory = ", ".join(f"{peak:.0f}" for peak in run["peak"])
    what = f"{run['cells']:,}", order, system, f"`{solver}`", count
    print(row(*what, run["solver"]["steps"], *seconds, memory), flush=True)
    return run


def row(*cells):
    return f"| {' | '.join(map(str, cells))} |"


def heading(*names):
    return f"\n{row(*names)}\n{'|---' * len(names)}|"


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--scale", type=float, default=1, help="a factor on the numbers of cells")
    parser.add_argument("--orders", type=int, nargs="+", choices=CELLS, default=CELLS)
    parser.add_argument("--repeats", type=int, default=1, help="the median of so many runs counts")
    parser.add_argument("--one", type=json.loads, help=argparse.SUPPRESS)
    options, gains, holds = parser.parse_args(), [], True
    if options.one:
        solve(5000, *options.one[1:])  # loads the libraries and the compiled kernels
        run = solve(*options.one)
        if not mpi.rank():
            print(json.dumps(run))
        return 0

    figures = "steps", "solve, s", "all, s", "memory, MB"
    print(heading("tetrahedra", "order", "system", "solver", "ranks", *figures))
    for order, system in product(options.orders, SYSTEMS):
        case = options.scale * CELLS[order], order, system
        serial, one, two = (
            median(options.repeats, count, *case, solver)
            for count, solver in [(1, "cg"), (1, "petsc"), (2, "petsc")]
        )
        if any(abs(run["energy"] / serial["energy"] - 1) > 1e-6 for run in (one, two)):
            sys.exit(f"the energies differ: {[run['energy'] for run in (serial, one, two)]}")
        speedup, memory = one["solve"][0] / max(two["solve"]), max(two["peak"]) / one["peak"][0]
        # On p ranks each takes idle + cells·(repeated + shared / p).
        alone, paired = (1e3 * (max(r["peak"]) - r["idle"]) / r["cells"] for r in (one, two))
        kilobytes = f"{2 * paired - alone:.1f}", f"{2 * (alone - paired):.1f}"
        gains.append(row(order, system, f"{speedup:.2f}", f"{memory:.0%}", *kilobytes))
        holds &= speedup >= LEAST_SPEEDUP and (order == 1 or memory <= MOST_MEMORY)
    figures = (
        "speed-up of the solve",
        "memory of a rank",
        "kB a cell, repeated",
        "kB a cell, shared",
    )
    print(heading("order", "system", *figures), *gains, sep="\n")
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
