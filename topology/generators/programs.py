"""Smaller cycles of any degree in any complex, by linear programs near the cycle."""

from typing import Any

import numpy as np

from dec import Chain
from dec.algebra.integers import largest
from dec.arrays.tables import Array
from topology.generators.weights import size, smallest

_CELLS = 2000  # a program that is this small takes a fraction of a second


def by_linear_programs(cycle: Chain, weights: Array) -> Chain:
    """Add the boundary of the best chain x near the cycle, for as long as that makes it smaller.

    x minimises the size of cycle + ∂x over the reals, and is rounded, so the class is kept exactly.
    Where x is whole and reaches over the complex, the result is the smallest of its class.
    """
    from scipy.optimize import linprog

    K, k = cycle.complex, cycle.degree
    while len(cells := _near(cycle)):
        d = K.d(k)[cells]
        faces, unit = np.unique(d.indices), largest(cycle.coefficients)
        # The dual program: the closed cochain within the weights that has the greatest period.
        bounds = np.outer(weights[faces] / size(cycle, weights) * unit * len(faces), [-1, 1])
        period = (cycle.values[faces] / unit).astype(float)
        limits: dict[str, Any] = {
            "A_eq": d[:, faces],
            "b_eq": np.zeros(len(cells)),
            "bounds": bounds,
        }
        result = linprog(-period, **limits)
        if not result.success:
            break
        # Halves round one way, for x is often a whole chain plus a constant.
        x = [int(value) for value in np.floor(result.eqlin.marginals * unit + 0.499)]
        moved = cycle + Chain.on(K, k + 1, cells, x).boundary()
        if smallest([cycle, moved], weights) is cycle:
            break
        cycle = moved
    return cycle


def _near(cycle: Chain) -> Array:
    """The (k + 1)-cells round a k-cycle: two layers, and more while they are few."""
    K, k = cycle.complex, cycle.degree
    cells, faces, layers = cycle.support[:0], cycle.support, 0
    while layers < 2 or len(cells) < _CELLS:
        grown = np.unique(K.boundary(k + 1)[faces].indices)
        if len(grown) == len(cells):
            break
        cells, faces, layers = grown, np.unique(K.d(k)[grown].indices), layers + 1
    return cells
