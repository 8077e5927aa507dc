"""The exterior algebra of R^n, on the lexicographic basis dx_i∧dx_j…."""

from functools import cache
from itertools import combinations
from math import comb

import numpy as np

from dec.arrays.tables import Array, frozen, subsets, subsets_less_one


@cache
def wedge_table(n: int, k: int, j: int) -> Array:
    """Entry (I, J, L) is the component on dx_L of dx_I∧dx_J, for |I| = k and |J| = j."""
    place = {indices: i for i, indices in enumerate(combinations(range(n), k + j))}
    table = np.zeros((comb(n, k), comb(n, j), len(place)), int)
    for a, first in enumerate(combinations(range(n), k)):
        for b, second in enumerate(combinations(range(n), j)):
            if not set(first) & set(second):
                swaps = sum(x > y for x in first for y in second)
                table[a, b, place[tuple(sorted(first + second))]] = (-1) ** swaps
    return frozen(table)


def minors(A: Array, k: int) -> Array:
    """The k-th exterior power of each matrix: its k × k minors, in lexicographic order."""
    if k <= 1:
        return A if k else np.ones((len(A), 1, 1))
    height, width = A.shape[1:]
    result = np.zeros((comb(width, k), comb(height, k), len(A)), A.dtype)
    entries, smaller = A.T, minors(A[:, 1:], k - 1).T
    # Expand along the first row. The minors with one first row lie together, as do their cofactors.
    for columns, without, minor in zip(
        subsets(width, k), subsets_less_one(width, k), result, strict=True
    ):
        start = 0
        for row in range(height - k + 1):
            count = comb(height - row - 1, k - 1)
            total = minor[start : (start := start + count)]
            for j in range(k):
                term = entries[columns[j], row] * smaller[without[j], -count:]
                (np.subtract if j % 2 else np.add)(total, term, out=total)
    return result.T
