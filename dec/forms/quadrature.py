"""Quadrature on simplices, and the sample points at which fields are evaluated."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from dec.arrays import Array, blocks, frozen, subsets
from dec.errors import place
from dec.mesh import geometry
from dec.mesh.mesh import Mesh

SMOOTH = 7
"""The least degree of the rule for an integrand that is not known to be a polynomial."""

HIGHEST = 13
"""Polynomial fields are integrated exactly up to this degree."""


@cache
def rule(dim: int, degree: int) -> tuple[Array, Array]:
    """Barycentric points, and positive weights that sum to one, exact up to a degree.

    This is the conical product rule: a simplex is a cone over one of a dimension less, with a
    Gauss–Jacobi rule along the rays.
    """
    if dim == 0:
        return frozen(np.ones((1, 1))), frozen(np.ones(1))
    from scipy.special import roots_sh_jacobi

    base, base_weights = rule(dim - 1, degree)
    t, ray_weights = roots_sh_jacobi(degree // 2 + 1, dim, dim)  # the weight t^(dim - 1) on (0, 1)
    points = np.column_stack([np.kron(t[:, None], base), np.repeat(1 - t, len(base))])
    weights = np.kron(ray_weights, base_weights)
    return frozen(points), frozen(weights / weights.sum())


def rule_degree(field: int | None, factor: int, order: int = 0) -> int:
    """The rule for a field of a polynomial degree, or None, times a polynomial `factor`.

    A field that is no polynomial is resolved to a higher degree than elements of an `order` are.
    """
    if field is None:
        return max(SMOOTH, factor + max(5, order + 1))
    return min(field, max(HIGHEST, order + 1)) + factor


def product_degree(*degrees: int | None) -> int | None:
    """The polynomial degree of a product. None stands for a function that is no polynomial."""
    return None if None in degrees else sum(degree or 0 for degree in degrees)


def highest_degree(*degrees: int | None) -> int | None:
    """The polynomial degree of a sum."""
    return None if None in degrees else max(degree or 0 for degree in degrees)


@dataclass(frozen=True, eq=False)
class Samples:
    """Q points in each of N cells, given by barycentric coordinates (Q, n + 1) or (N, Q, n + 1).

    The points of a quadrature rule lie on the face of each cell that has the local vertices `face`.
    """

    mesh: Mesh
    cells: Array
    barycentric: Array
    face: Array | None = None

    @classmethod
    def at(cls, mesh: Mesh, points: ArrayLike) -> "Samples":
        """One sample at each of the given points."""
        cells, coordinates = mesh.locate(points)
        return cls(mesh, cells, coordinates[:, None])

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.cells), self.barycentric.shape[-2]

    @cached_property
    def corners(self) -> Array:
        return self.mesh.corners(self.mesh.dim, self.cells)

    @cached_property
    def points(self) -> Array:
        """The coordinates, (N, Q, space)."""
        self.mesh.require_coordinates("a field that is given as a function of points")
        if self.barycentric.ndim == 3:
            return np.asarray(self.barycentric @ self.corners)
        return np.asarray(self.barycentric @ np.ascontiguousarray(self.corners.T)).T

    def place(self, cell: int, point: int) -> str:
        """One of the samples, as messages print it."""
        if not self.mesh.has_coordinates:
            return self.mesh.place(self.mesh.dim, self.cells[cell])
        return place(self.points[cell, point])

    @cached_property
    def gradients(self) -> Array:
        """The gradients of the barycentric coordinates 1..n of each cell, (N, n, space)."""
        return geometry.inverses(geometry.jacobians(self.corners))

    @cached_property
    def measures(self) -> Array:
        """The measure of the face, or of the cell."""
        if self.face is None or len(self.face) > self.mesh.dim:
            return np.asarray(self.mesh.volumes()[self.cells])
        return geometry.measures(self.corners[:, self.face])

    @cached_property
    def normals(self) -> Array:
        """For samples on facets, the unit normals out of the cells, (N, 1, space)."""
        inward = np.zeros(self.mesh.dim + 1)
        inward[self.face] = 1
        # The barycentric coordinates of the facet's corners sum to a function that grows outwards.
        normals = (inward[1:] - inward[0]) @ self.gradients
        return np.asarray(normals / geometry.norms(normals)[:, None])[:, None]


def sampled(
    mesh: Mesh, k: int, cells: Array, local: Array, degree: int, cost: int = 4, overhead: int = 0
) -> Iterator[tuple[Array, Samples, Array]]:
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
            yield at, Samples(mesh, cells[at], barycentric, face), weights
