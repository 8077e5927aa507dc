"""The figures as Markdown tables, with each limit judged. What was not measured is left out."""

from itertools import product

from tests.benchmarks.peers.record import THREADED, key
from tests.benchmarks.peers.stages import REST, STAGES

MOST_TIME_GROWTH, MOST_MEMORY_GROWTH = 15, 12
MISSED = "**missed**"


def report(record, jobs):
    """The text, and whether every limit in it holds."""
    machine = record["machine"]
    versions = ", ".join(f"{name} {number}" for name, number in machine["versions"].items())
    parts = [
        f"{machine['processor']}, {machine['cores']} cores, {machine['gibibytes']} GiB. {versions}."
    ]
    for table, columns in COLUMNS.items():
        rows = [(job.title, *row) for name, job in jobs.items() for row in table(record, name, job)]
        if rows:
            lines = ["| " + " | ".join(row) + " |" for row in [("job", *columns), *rows]]
            lines.insert(1, "|---" * (len(columns) + 1) + "|")
            parts.append("\n".join(lines))
    text = "\n\n".join(parts)
    return text, MISSED not in text


def figures(record, name, side, size, cores=1):
    return record["runs"].get(key(name, side, size, cores))


def short(number):
    return f"{float(f'{number:.3g}'):g}"


def cost(run):
    return f"{short(run['seconds'])} s, {run['gigabytes']:.2f} GB"


def outside_kernel(run):
    return run["seconds"] - run.get("kernel", 0)


def count(record, size):
    return f"{record['cells'][size]:,}"


def judged(text, holds):
    return text if holds else f"{text} {MISSED}"


def at_least(value, limit):
    return judged(f"{short(value)} (≥ {limit})", value >= limit)


def at_most(value, limit):
    return judged(f"{short(value)} (≤ {limit})", value <= limit)


def speeds(record, name, job):
    for target in job.targets:
        ours, peer = (figures(record, name, s, target.size) for s in (target.ours, target.peer))
        if ours and peer:
            speed, memory = (peer[what] / ours[what] for what in ("seconds", "gigabytes"))
            was_compared = key(name, target.ours, target.peer, target.size) in record["agreements"]
            yield (
                count(record, target.size),
                f"{target.ours}: {cost(ours)}",
                f"{target.peer}: {cost(peer)}",
                at_least(speed, target.speed) if was_compared else f"not compared {MISSED}",
                short(outside_kernel(peer) / outside_kernel(ours)),
                at_least(memory, target.memory) if target.memory else short(memory),
            )


def profiles(record, name, job):
    """The seconds of each stage, at the size of the targets."""
    for side, size in dict.fromkeys((target.ours, target.size) for target in job.targets):
        if (run := figures(record, name, side, size)) and REST in run:
            yield side, *(f"{run[stage]:.1f}" for stage in [*STAGES, REST, "kernel"])


def growths(record, name, job):
    """Over the job's two largest sizes."""
    sizes = job.sizes[-2:]
    for side in job.ours:
        small, large = (figures(record, name, side, size) for size in sizes)
        if small and large:
            peak = large["gigabytes"]
            yield (
                side,
                " to ".join(count(record, size) for size in sizes),
                at_most(large["seconds"] / small["seconds"], MOST_TIME_GROWTH),
                at_most(peak / small["gigabytes"], MOST_MEMORY_GROWTH),
                short((peak - large["idle"]) / (small["gigabytes"] - small["idle"])),
            )


def costs(record, name, job):
    for side, size in product(job.sides, job.sizes):
        one, two = (figures(record, name, side, size, cores) for cores in (1, 2))
        if one or two:
            peak = max(run["gigabytes"] for run in (one, two) if run)
            most = job.most_gigabytes if side in job.ours else None
            times = (short(run["seconds"]) if run else "" for run in (one, two))
            yield side, count(record, size), *times, at_most(peak, most) if most else short(peak)


def agreements(record, name, job):
    """The quantity that comes nearest to its tolerance, on the largest mesh or where it fails."""
    for side, other in product(job.ours, [*job.peers, THREADED]):
        stored = [
            (size, record["agreements"].get(key(name, side, other, size))) for size in job.sizes
        ]
        stored = [(size, *worst) for size, worst in stored if worst]
        for size, quantity, found, allowed in stored:
            if size == stored[-1][0] or not found <= allowed:
                text = judged(f"{found:.2g} (≤ {allowed:.2g})", found <= allowed)
                yield side, other, count(record, size), quantity, text


def failures(record, name, job):
    for side, size, cores in product(job.sides, job.sizes, (1, 2)):
        if record["runs"].get(key(name, side, size, cores), True) is None:
            yield side, count(record, size), str(cores), MISSED


COLUMNS = {
    speeds: (
        "cells",
        "ours",
        "peer",
        "their time over ours",
        "outside the kernel",
        "their memory over ours",
    ),
    profiles: ("side", *STAGES, REST, "of all that, in the kernel"),
    growths: ("side", "cells", "time grows", "peak memory grows", "memory above idle grows"),
    costs: ("side", "cells", "seconds on one core", "on two", "peak in GB"),
    agreements: ("side", "compared with", "cells", "worst quantity", "relative difference"),
    failures: ("side", "cells", "cores", "an answer"),
}
