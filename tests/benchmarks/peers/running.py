"""One side of one job, in a process of its own that is pinned to its cores. This needs Linux."""

import gc
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path

import numpy as np

from tests.benchmarks.peers.jobs import JOBS
from tests.benchmarks.peers.model import cache, mesh_file
from tests.benchmarks.peers.stages import sampled

ROOT = Path(__file__).resolve().parents[3]
THREADS = [f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NGS")]
SHORT = 10  # seconds; a run that takes less is repeated


def measure(job, side, size, cores, repeats):
    """The median figures of fresh processes. The first leaves its answer in `answer_file`."""
    file = answer_file(job, side, size, cores)
    file.unlink(missing_ok=True)
    runs = [in_own_process(job, side, size, cores, file)]
    if runs[0]["seconds"] < SHORT:
        runs += [in_own_process(job, side, size, cores, "") for _ in range(repeats - 1)]
    medians = {key: statistics.median(run[key] for run in runs) for key in runs[0]}
    return {key: float(f"{value:.4g}") for key, value in medians.items()} | {"runs": len(runs)}


def answer_file(job, side, size, cores):
    """Answers are kept, so that a side that runs alone is still compared with the others."""
    return cache() / f"answer-{job}-{side}-{size}-{cores}.npz"


def in_own_process(job, side, size, cores, answer):
    chosen = sorted(os.sched_getaffinity(0))[-cores:]
    # The figures come back in a file, because the peers print.
    with tempfile.NamedTemporaryFile("r") as figures:
        files = mesh_file("warm-up"), mesh_file(size), figures.name, answer
        subprocess.run(
            [sys.executable, "-m", __spec__.name, job, side, *files],
            cwd=ROOT,
            env=os.environ | dict.fromkeys(THREADS, str(cores)),
            preexec_fn=lambda: os.sched_setaffinity(0, chosen),
            stdout=sys.stderr,
            check=True,
        )
        return json.load(figures)


def gigabytes(name):
    """A line of the kernel's status. `getrusage` would count the parent's peak too."""
    return int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024e-9


def run(job, side, warm_up, mesh, figures, answer):
    solve = JOBS[job].sides[side]
    solve(**np.load(warm_up))
    gc.collect()
    idle, arrays = gigabytes("VmRSS"), dict(np.load(mesh))
    start, cpu, kernel = time.perf_counter(), time.process_time(), os.times().system
    with sampled() if side in JOBS[job].ours else nullcontext({}) as times:
        describe = solve(**arrays)
    times |= {"seconds": time.perf_counter() - start, "cpu": time.process_time() - cpu}
    times["kernel"] = os.times().system - kernel
    Path(figures).write_text(json.dumps(times | {"gigabytes": gigabytes("VmHWM"), "idle": idle}))
    if answer:
        np.savez(answer, **describe())


if __name__ == "__main__":
    run(*sys.argv[1:])
