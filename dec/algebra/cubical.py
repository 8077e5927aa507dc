"""Cubical complexes of any dimension, from voxels."""

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra.complexes import CochainComplex, Matrices, Splitting
from dec.arrays.tables import (
    Array,
    Sparse,
    as_array,
    frozen,
    index_type,
    subsets,
    table_matrix,
    unmasked,
)
from dec.errors import DataError


class CubicalComplex(CochainComplex):
    """The unit cubes where a boolean array is true, with all their faces.

    `mask[i, j, …]` is the closed cube from (i, j, …) to (i + 1, j + 1, …), so cubes that share a
    corner are joined. A cell is oriented by its axes in ascending order. The cells of each degree
    are numbered lexicographically by their centres.
    """

    def __init__(self, mask: ArrayLike) -> None:
        self.voxels = voxels = frozen(_as_voxels(mask))
        # The grid has a node at twice the centre of every cell. A cell extends along the axes on
        # which its node is odd, and its sides are the neighbours along those axes.
        n, shape = voxels.ndim, tuple(2 * size + 1 for size in voxels.shape)
        present, degrees = np.zeros(shape, bool), np.zeros(shape, np.int8)
        present[(slice(1, None, 2),) * n] = voxels
        for axis in range(n):
            layers = np.moveaxis(present, axis, 0)
            layers[:-1:2] |= layers[1::2]
            layers[2::2] |= layers[1::2]
            np.moveaxis(degrees, axis, 0)[1::2] += 1
        self._nodes = [np.flatnonzero(present & (degrees == k)) for k in range(n + 1)]
        self._numbers = np.full(shape, -1, index_type(present.size))
        for nodes in self._nodes:
            self._numbers.put(nodes, np.arange(len(nodes)))
        super().__init__(Matrices(map(len, self._nodes), map(self._coboundary, range(n))))

    def _coboundary(self, k: int) -> Sparse:
        nodes, steps = self._nodes[k + 1][:, None], self._steps(self._nodes[k + 1], k + 1)
        sides = self._numbers.take(np.hstack([nodes - steps, nodes + steps]))
        signs = (-1) ** np.arange(k + 1)
        return table_matrix(sides, np.concatenate([-signs, signs]), len(self._nodes[k]))

    def _grid_points(self, nodes: Array) -> Array:
        return np.column_stack(np.unravel_index(nodes, self._numbers.shape))

    def _steps(self, nodes: Array, k: int) -> Array:
        """For each k-cell, how far the next node is along each of its axes."""
        strides = np.array(self._numbers.strides) // self._numbers.itemsize
        axes = np.nonzero(self._grid_points(nodes) & 1)[1]
        return np.asarray(strides[axes].reshape(len(nodes), k))

    def centres(self, k: int) -> Array:
        """The centre of each k-cell. The cell extends along the axes where that is not whole."""
        if not 0 <= k <= self.dim:
            return np.zeros((0, self.dim))
        return self._grid_points(self._nodes[k]) / 2

    def index(self, centres: ArrayLike) -> Array:
        """The number of the cell with each centre, among those of its degree; -1 if absent."""
        given = as_array(centres)
        if given.shape[1:] != (self.dim,) or given.dtype.kind not in "iuf":
            raise DataError(f"give the centres of cells as rows of {self.dim} coordinates.")
        points = 2.0 * given
        is_inside = (points >= 0) & (points < self._numbers.shape)
        valid = (is_inside & (points == np.rint(points))).all(axis=1)
        numbers = np.full(len(points), -1)
        numbers[valid] = self._numbers[tuple(points[valid].astype(np.intp).T)]
        return numbers

    def splittings(self, p: int, q: int, cells: Array) -> list[Splitting]:
        """Serre's: p axes from the lowest corner of a cube, and the rest on to the highest."""
        if p + q > self.dim:
            return []
        nodes = self._nodes[p + q][cells]
        steps = self._steps(nodes, p + q)
        lowest, terms = nodes - steps.sum(axis=1), []
        for axes in subsets(p + q, p):
            along, inversions = steps[:, axes].sum(axis=1), int((axes - np.arange(p)).sum())
            fronts, backs = self._numbers.take(lowest + along), self._numbers.take(nodes + along)
            terms.append(Splitting((-1) ** inversions, fronts, backs))
        return terms


def _as_voxels(mask: ArrayLike) -> Array:
    try:
        voxels = np.asarray(unmasked(mask, "the array of voxels"))
    except ValueError:
        raise DataError("the rows of a voxel mask must all have one length.") from None
    if not voxels.ndim or voxels.dtype.kind not in "biuf" or (voxels != (voxels != 0)).any():
        raise DataError(
            "a cubical complex needs an array of True and False, or of 1 and 0. For an image or "
            "for labels, give a comparison such as `image > 0.5`."
        )
    return voxels.astype(bool)
