"""Freudenthal's edgewise subdivision of the reference simplex."""

from functools import cache

import numpy as np

from dec.arrays.tables import Array, frozen


@cache
def edgewise(n: int, s: int) -> tuple[Array, Array]:
    """The n-simplex with every edge cut into s parts: s^n simplices of equal volume.

    Returns the barycentric coordinates of the lattice points, and a row of their numbers for each
    simplex, oriented as the whole is. Each face is cut as a simplex of its own dimension would be.
    """
    # The simplex is s ≥ y_1 ≥ … ≥ y_n ≥ 0. Each unit cube of [0, s]^n holds one walk that steps
    # along the axes in their order, and sorting the coordinates folds that walk into the simplex.
    cubes = np.indices((s,) * n).reshape(n, s**n).T
    walks = -np.sort(-(cubes[:, None] + np.tri(n + 1, n, -1, dtype=int)), axis=2)
    y, numbers = np.unique(walks.reshape(s**n * (n + 1), n), axis=0, return_inverse=True)
    points = -np.diff(y, axis=1, prepend=s, append=0) / s
    simplices = numbers.reshape(s**n, n + 1)
    return frozen(points), frozen(turned(simplices, np.linalg.det(points[simplices])))


def turned(simplices: Array, signs: Array) -> Array:
    """The simplices, with the last two vertices exchanged where the sign is negative."""
    result = simplices.copy()
    result[signs < 0, -2:] = simplices[signs < 0, :-3:-1]
    return result
