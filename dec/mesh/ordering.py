"""An order of the cells in which neighbours come together, so that their data stay in cache."""

import numpy as np

from dec.arrays.sorting import counting_sort
from dec.arrays.tables import Array, index_type, ratio
from dec.mesh.triangulation import Triangulation

_FEW = 2**12
"""The data of so many cells stay in cache in any order."""


def in_local_order(mesh: Triangulation, cells: Array) -> Array:
    """The given cells, in the order in which Morton's curve passes one corner of each."""
    if not mesh.has_coordinates or len(cells) < _FEW:
        return cells
    bits = len(cells).bit_length() - 5  # about thirty cells have one place
    points = np.nan_to_num(mesh.points).clip(*mesh.bounds)  # unused ones may lie anywhere
    keys = _morton(points, bits).take(mesh.cells[cells, 0])
    table = cells.astype(index_type(len(mesh.cells)))[:, None]
    return counting_sort(table, keys, 2**bits)[0][:, 0]


def _morton(points: Array, bits: int) -> Array:
    """A number for each point. Each bit halves the longest side of the box that is left."""
    places, sides = np.zeros(len(points), np.int64), np.ptp(points, axis=0)
    x = ratio(points - points.min(axis=0), sides).T.copy()
    for _ in range(bits):
        axis = sides.argmax()
        is_upper = x[axis] >= 0.5
        places = 2 * places + is_upper
        x[axis], sides[axis] = 2 * x[axis] - is_upper, sides[axis] / 2
    return places
