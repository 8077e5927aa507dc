"""Our time and memory beside those of Gmsh, GUDHI, scikit-fem and NGSolve.

    pip install ".[bench]"
    python tests/benchmarks/peers

Each side runs in its own process, pinned to one core with one thread, after a warm-up on a small
mesh. It is timed from arrays of points and cells to the answer. Ours also runs on two cores, on
the largest mesh. Answers are compared with the clock stopped. Meshes and answers are kept in
~/.cache/dec-benchmarks, and the figures are merged into docs/performance.json.

The exit status is 1 if, for a chosen job, a run fails, answers differ or a limit is missed.
"""

import argparse
import os
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np

from tests.benchmarks.peers import record as records
from tests.benchmarks.peers.job import compare, worst
from tests.benchmarks.peers.jobs import JOBS
from tests.benchmarks.peers.model import mesh_file
from tests.benchmarks.peers.record import THREADED, key
from tests.benchmarks.peers.running import ROOT, SHORT, answer_file, measure
from tests.benchmarks.peers.tables import cost, report


def options():
    parser = argparse.ArgumentParser(
        "peers", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    sides = dict.fromkeys(side for job in JOBS.values() for side in job.sides)
    sizes = dict.fromkeys(size for job in JOBS.values() for size in job.sizes)
    add = parser.add_argument
    add("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    add("--sizes", nargs="+", choices=sizes, default=list(sizes))
    add("--sides", nargs="+", choices=["ours", "peers", *sides], default=["ours", "peers"])
    add("--cores", nargs="+", choices=[1, 2], type=int, default=[1, 2])
    add("--repeats", type=int, default=3, help=f"of runs under {SHORT} s; the median counts")
    add("--figures", type=Path, default=ROOT / "docs" / "performance.json", metavar="FILE")
    add("--draw", action="store_true", help="measure nothing, and draw scaling.png here")
    return parser.parse_args()


def planned(job, chosen):
    """The side, size and cores of each run."""
    sizes = [size for size in job.sizes if size in chosen.sizes]
    for size, side, cores in product(sizes, job.sides, sorted(set(chosen.cores))):
        if side in job.ours:
            group, is_due = "ours", cores == 1 or size == sizes[-1]
        else:
            group, is_due = "peers", cores == 1 and size not in job.too_large_for_peers
        if is_due and {side, group} & set(chosen.sides) and cores <= len(os.sched_getaffinity(0)):
            yield side, size, cores


def run(record, name, side, size, cores, repeats):
    record["cells"][size] = len(np.load(mesh_file(size))["cells"])
    print(f"{name}, {side}, {size}, cores: {cores} ... ", end="", file=sys.stderr, flush=True)
    try:
        figures = measure(name, side, size, cores, repeats)
    except subprocess.CalledProcessError as error:
        figures = None
        print(f"failed with status {error.returncode}", file=sys.stderr)
    else:
        share = figures["cpu"] / figures["seconds"]
        note = f" (it had {share:.0%} of a core: the machine is busy)" if share < 0.9 else ""
        print(cost(figures) + note, file=sys.stderr)
    record["runs"][key(name, side, size, cores)] = figures


def check(record, name, side, size, cores):
    """Renew the comparisons in which that run takes part, with the answers that are at hand."""
    job = JOBS[name]
    for ours, other in product(job.ours, [*job.peers, THREADED]):
        pair = (ours, size, 1), (ours, size, 2) if other == THREADED else (other, size, 1)
        if (side, size, cores) not in pair:
            continue
        files = [answer_file(name, *member) for member in pair]
        record["agreements"].pop(key(name, ours, other, size), None)
        if all(file.exists() for file in files):
            tolerances = {} if other == THREADED else job.tolerances(ours, record["cells"][size])
            comparison = compare(job, *map(np.load, files), tolerances)
            record["agreements"][key(name, ours, other, size)] = worst(comparison)


def measured(chosen):
    record = records.empty(records.machine())
    if chosen.figures.exists():
        stored = records.read(chosen.figures)
        if stored["machine"] == record["machine"]:
            record = stored
        else:
            print("The stored figures are of another machine, and are replaced.", file=sys.stderr)
    runs = [(name, *one) for name in chosen.jobs for one in planned(JOBS[name], chosen)]
    if not runs:
        raise SystemExit("These options leave nothing to run.")
    for one in runs:
        run(record, *one, chosen.repeats)
        check(record, *one)
        records.write(record, chosen.figures)
    return record


def main():
    chosen = options()
    jobs = {name: JOBS[name] for name in chosen.jobs}
    if chosen.draw:
        from tests.benchmarks.peers.picture import draw

        if not chosen.figures.exists():
            raise SystemExit(f"There are no figures in {chosen.figures}: run without --draw first.")
        record = records.read(chosen.figures)
        draw(record, jobs, "scaling.png")
    else:
        record = measured(chosen)
    text, holds = report(record, jobs)
    print(text)
    return int(not holds and not chosen.draw)
