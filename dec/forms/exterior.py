"""The exterior algebra of R^n, on the lexicographic basis dx_i∧dx_j…."""

from functools import cache
from itertools import combinations
from math import comb

import numpy as np

from dec.arrays import Array, frozen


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
