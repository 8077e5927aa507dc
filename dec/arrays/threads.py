"""Independent jobs on several cores. Sparse products and compiled loops run side by side."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Value = TypeVar("Value")

_WORTH_A_THREAD = 500_000
"""Starting threads takes less time than reading so many numbers."""


def count() -> int:
    """The cores that this process may use, or OMP_NUM_THREADS if that is fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return max(1, min(cores or 1, int(asked))) if asked.isdecimal() else cores or 1


def each(job: Callable[[Item], Value], items: Sequence[Item], work: int) -> list[Value]:
    """The job's result for each item. The threads change no result, not even by rounding.

    `work` is roughly how many numbers one job reads.
    """
    if work < _WORTH_A_THREAD or (threads := min(count(), len(items))) < 2:
        return [job(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(job, items))
