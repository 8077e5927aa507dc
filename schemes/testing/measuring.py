"""Integrals of fields and of solutions, which owe nothing to the library's assembly."""

from collections.abc import Callable
from itertools import product
from typing import TypeAlias

import numpy as np

from dec import Mesh
from dec.arrays.tables import Array, subsets
from dec.forms.fields.samples import QuadraturePoints
from schemes.curl_div.solution import Solution

Vectors: TypeAlias = Callable[[Array], Array]
"""A vector field, from points (…, n) to vectors (…, n)."""

TOLERANCE = 1e-6
"""The relative error that is left to a scheme's linear solver."""


def degree(mesh: Mesh, half: str) -> int:
    """The degree of the form in the "curl" or the "div" half of a problem."""
    return 1 if half == "curl" else mesh.dim - 1


def directions(mesh: Mesh, half: str) -> Array:
    """The vectors that integrate a constant field: along each edge, or through each facet."""
    edges = np.diff(mesh.points[mesh.complex.simplices(degree(mesh, half))], axis=1)
    if half == "curl":
        return edges[:, 0]
    return edges[:, 0, ::-1] * [1, -1] if mesh.dim == 2 else np.cross(*edges.swapaxes(0, 1)) / 2


def integrals(mesh: Mesh, half: str, affine: Vectors) -> Array:
    """The circulations or the fluxes of an affine field, on each simplex."""
    centres = mesh.points[mesh.complex.simplices(degree(mesh, half))].mean(axis=1)
    return np.asarray((affine(centres) * directions(mesh, half)).sum(axis=1))


class Rule:
    """Gauss's rule on a cube, collapsed onto each cell. It is exact up to the degree 5."""

    def __init__(self, mesh: Mesh) -> None:
        n, (nodes, weights) = mesh.dim, np.polynomial.legendre.leggauss(4)
        t = np.array(list(product((nodes + 1) / 2, repeat=n)))
        on_cube = np.prod(list(product(weights / 2, repeat=n)), axis=1)
        # The products 1, t_1, t_1 t_2, …, 0 decrease, and their gaps are barycentric coordinates.
        self.barycentric = -np.diff(t.cumprod(axis=1), prepend=1, append=0)
        corners = mesh.points[np.sort(mesh.cells)]
        determinants = abs(np.linalg.det(np.diff(corners, axis=1)))
        self.mesh, self.points = mesh, self.barycentric @ corners
        self.weights = np.outer(determinants, on_cube * (t ** np.arange(n)[::-1]).prod(axis=1))

    def sample(self, solution: Solution) -> Array:
        """u at the points: (cells, points, n)."""
        at = QuadraturePoints(self.mesh, np.arange(len(self.points)), self.barycentric)
        return np.broadcast_to(solution.u.sample(at), self.points.shape)

    def inner(self, a: Array, b: Array) -> float:
        return float((self.weights * (a * b).sum(axis=2)).sum())

    def norm(self, values: Array) -> float:
        """The root of the mean square."""
        return float(np.sqrt(self.inner(values, values) / self.weights.sum()))

    def load(self, half: str, values: Array) -> Array:
        """The L for which L·z = ∫ values·z, if z is a closed Whitney form of that half.

        Such a form is constant in each cell, so the faces at the cell's first corner determine it.
        """
        mesh, k = self.mesh, degree(self.mesh, half)
        corners = np.sort(mesh.cells)[:, subsets(mesh.dim + 1, k + 1)[: mesh.dim]]
        faces = mesh.complex.index(corners.reshape(-1, k + 1)).reshape(-1, mesh.dim)
        totals = np.einsum("cp,cpi->ci", self.weights, values)
        shares = np.linalg.solve(directions(mesh, half)[faces].swapaxes(1, 2), totals[..., None])
        return np.bincount(faces.ravel(), shares.ravel(), mesh.complex.size(k))
