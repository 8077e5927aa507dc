"""The geometry of many simplices at once, each given by its corners: arrays (N, k + 1, space)."""

from math import factorial

import numpy as np

from dec.algebra.exterior import minors
from dec.arrays.tables import Array, subsets


def jacobians(corners: Array) -> Array:
    """The edges from the first corner, as columns: (N, space, k).

    The axis N is last in memory, here and in what follows, so that NumPy's loops run along it.
    """
    by_corner = np.ascontiguousarray(corners.transpose(1, 2, 0))
    return np.asarray(by_corner[1:] - by_corner[:1]).T


def inverses(J: Array) -> Array:
    """The left inverses of Jacobians. Row i is the gradient of barycentric coordinate i + 1."""
    n = J.shape[2]
    if J.shape[1] != n or not n:
        Q, R = np.linalg.qr(J)  # the normal equations would lose a sliver
        return np.linalg.solve(R, np.swapaxes(Q, 1, 2))
    signs = (-1.0) ** np.arange(n)
    adjugates = minors(J, n - 1)[:, ::-1, ::-1].mT * np.outer(signs, signs)
    determinants = np.einsum("ni,ni->n", adjugates[:, 0], J[:, :, 0])
    # Cramer's rule loses digits where the determinant cancels, and there pivoting takes over.
    is_thin = abs(determinants) <= 1e-2 * norms(J.mT).prod(axis=1)
    adjugates /= np.where(is_thin, 1, determinants)[:, None, None]
    adjugates[is_thin] = np.linalg.inv(J[is_thin])
    return np.asarray(adjugates)


def frames(edges: Array) -> Array:
    """Orthonormal columns, by Gram and Schmidt. The first j of them span the first j edges."""
    result = np.array(edges, order="K")
    for j in range(edges.shape[2]):
        for i in [*range(j)] * 2:  # the second pass mends what a sliver spoils in the first
            overlap = np.einsum("ni,ni->n", result[:, :, i], result[:, :, j])
            result[:, :, j] -= overlap[:, None] * result[:, :, i]
        result[:, :, j] /= norms(result[:, :, j])[:, None]
    return result


def multivectors(corners: Array) -> Array:
    """The integral of each basis form dx_i∧dx_j… over each oriented simplex."""
    k = corners.shape[1] - 1
    return minors(jacobians(corners), k)[:, :, 0] / factorial(k)


def measures(corners: Array) -> Array:
    """The length, area or volume of each simplex."""
    return norms(multivectors(corners))


def norms(vectors: Array) -> Array:
    """Euclidean lengths along the last axis."""
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))


def diameters(corners: Array) -> Array:
    """The longest edge of each simplex."""
    a, b = subsets(corners.shape[1], 2).T
    return np.asarray(norms(corners[:, a] - corners[:, b]).max(axis=1, initial=0))


def flux_components(space: int) -> Array:
    """The matrix from the components of a form of degree space - 1 to its flux vector."""
    return np.asarray(np.fliplr(np.diag((-1.0) ** np.arange(space))))


def barycentric(corners: Array, points: Array) -> Array:
    """The barycentric coordinates of one point in each simplex, or of its foot in that plane."""
    rest = np.einsum("nij,nj->ni", inverses(jacobians(corners)), points - corners[:, 0])
    return np.column_stack([1 - rest.sum(axis=1), rest])


def circumcentres(corners: Array) -> Array:
    """The point in the plane of each simplex that is equally far from all its corners."""
    centres = np.zeros_like(corners[:, 0])
    normals: list[Array] = []
    # Each further corner moves the centre at right angles to the face of those before it.
    for edge in np.swapaxes(corners[:, 1:] - corners[:, :1], 0, 1):
        normal = edge
        for other in normals:
            normal = normal - other * np.einsum("ni,ni->n", other, normal)[:, None]
        height = norms(normal)[:, None]
        normals.append(normal / height)
        centres += normals[-1] * np.einsum("ni,ni->n", edge / 2 - centres, edge)[:, None] / height
    return np.asarray(corners[:, 0] + centres)


def dihedral_angles(corners: Array) -> Array:
    """The angle of each k-simplex at each of its (k - 2)-faces, in lexicographic order."""
    rest = inverses(jacobians(corners))
    normals = np.concatenate([-rest.sum(axis=1, keepdims=True), rest], axis=1)
    normals /= norms(normals)[:, :, None]
    i, j = subsets(corners.shape[1], 2)[::-1].T  # the corners that each face lacks
    return np.asarray(np.arccos(-(normals[:, i] * normals[:, j]).sum(axis=2).clip(-1, 1)))


def quality(corners: Array) -> Array:
    """Measure over that of the regular simplex with the same mean squared edge: from 0 to 1."""
    k = corners.shape[1] - 1
    a, b = subsets(k + 1, 2).T
    edge = np.sqrt(np.mean(norms(corners[:, a] - corners[:, b]) ** 2, axis=1))
    return np.asarray(measures(corners) * factorial(k) / (edge**k * np.sqrt((k + 1) / 2**k)))
