"""The points at which fields are evaluated."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from dec.arrays.tables import Array, blocks, subsets
from dec.elements.quadrature import rule
from dec.errors import place
from dec.mesh.mapping import CellMaps
from dec.mesh.mesh import Mesh


class QuadraturePoints(CellMaps):
    """Q points in each of N cells, with the geometry there."""

    @classmethod
    def at(cls, mesh: Mesh, points: ArrayLike) -> "QuadraturePoints":
        """One row for each of the given points."""
        cells, coordinates = mesh.locate(points)
        return cls(mesh, cells, coordinates[:, None])

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.cells), self.barycentric.shape[-2]

    def place(self, cell: int, point: int) -> str:
        """One of the samples, as messages print it."""
        if not self.mesh.has_coordinates:
            return self.mesh.place(self.mesh.dim, self.cells[cell])
        return place(self.points[cell, point])


def sampled(
    mesh: Mesh, k: int, cells: Array, local: Array, degree: int, cost: int = 4, overhead: int = 0
) -> Iterator[tuple[Array, QuadraturePoints, Array]]:
    """A quadrature rule on the k-face number `local[i]` of each cell `cells[i]`, in blocks.

    Yields the block's positions i, its samples, and the weights. The caller makes `cost`
    numbers for each point, and `overhead` more for each cell.
    """
    points, weights = rule(k, degree)
    for number, face in enumerate(subsets(mesh.dim + 1, k + 1)):
        barycentric = np.zeros((len(points), mesh.dim + 1))
        barycentric[:, face] = points
        positions = np.flatnonzero(local == number)
        for block in blocks(len(positions), cost * len(points) + overhead + 32):
            at = positions[block]
            yield at, QuadraturePoints(mesh, cells[at], barycentric, face), weights
