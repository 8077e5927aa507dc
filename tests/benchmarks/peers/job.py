"""What a job is, and how two answers to it are compared."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Target:
    """At this size, the peer's time over ours must be at least `speed`.

    If `memory` is given, the same holds for the peaks of memory.
    """

    ours: str
    peer: str
    size: str
    speed: float
    memory: float | None = None


@dataclass(frozen=True)
class Job:
    """One question about a mesh, and the sides that answer it.

    A side takes points and cells, and that call is timed. It returns a function, called once the
    clock has stopped, that describes the answer by named arrays which depend on no basis. A side
    imports its own library, so that no process pays memory for another's.

    `tolerances(side, cells)` gives, for each name, the relative difference that is allowed between
    that side of ours and a peer. `precision` is allowed for all other names, and across threads.
    """

    title: str
    ours: dict[str, Callable]
    peers: dict[str, Callable]
    targets: tuple[Target, ...]
    precision: float
    tolerances: Callable[[str, int], dict[str, float]] = lambda side, cells: {}
    sizes: tuple[str, ...] = ("12k", "100k", "1M")
    too_large_for_peers: tuple[str, ...] = ()
    most_gigabytes: float | None = None

    @property
    def sides(self):
        return self.ours | self.peers


def difference(a, b):
    """The distance between two arrays, over the norm of the larger. It is 1 if it has no sense."""
    a, b = np.asarray(a, float), np.asarray(b, float)
    if a.shape != b.shape or not np.isfinite([a, b]).all():
        return 1.0
    return float(np.linalg.norm(a - b) / (max(np.linalg.norm(a), np.linalg.norm(b)) or 1))


def compare(job, ours, other, tolerances):
    """For each name in the other answer, its difference from ours and the most that is allowed.

    Our answer may also have a `residual`, which is compared with zero.
    """
    found = {name: difference(ours[name], value) for name, value in other.items()}
    if "residual" in ours:
        found["residual"] = float(np.max(ours["residual"]))
    return {name: (value, tolerances.get(name, job.precision)) for name, value in found.items()}


def worst(comparison):
    """The name, difference and tolerance of a quantity that fails, or else comes nearest."""

    def badness(name):
        found, allowed = comparison[name]
        return not found <= allowed, found / (allowed or 1)

    name = max(comparison, key=badness)
    return name, *comparison[name]


def sample_points(points, cells):
    """The centres of up to 2,000 cells. Fields jump across facets, and are unambiguous there."""
    chosen = np.random.default_rng(0).permutation(len(cells))[:2000]
    return points[cells[chosen]].mean(axis=1)
