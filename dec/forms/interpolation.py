"""De Rham's map: from a field to its integrals over simplices. By Stokes it commutes with d."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from dec.arrays import Array, Sparse, mask_of, table_matrix
from dec.forms.fields import Field, Piece
from dec.forms.proxies import Proxy
from dec.forms.quadrature import sampled
from dec.mesh.mesh import Mesh

Integrals: TypeAlias = tuple[Array, Array]
"""Some simplices, and a value on each."""


def interpolate(proxy: Proxy, field: Field) -> Array:
    """The integrals over all k-simplices."""
    parts = (integrals(proxy, field.dim, piece) for piece in field.pieces)
    return merged(parts, proxy.mesh.complex.size(proxy.k))


def merged(parts: Iterable[Integrals], size: int) -> Array:
    """The `integrals` of several pieces in one array. Where pieces meet, they are averaged."""
    sums, sides = np.zeros(size), np.zeros(size)
    for simplices, values in parts:
        sums[simplices] += values
        sides[simplices] += 1
    return np.asarray(sums / sides.clip(min=1))


def integrals(proxy: Proxy, dim: int, piece: Piece) -> Integrals:
    """The k-faces of a piece on `dim`-simplices, and its integrals there, seen from inside."""
    mesh, k = proxy.mesh, proxy.k
    faces = mesh.complex.cell_faces(k)
    if dim == mesh.dim:
        among = piece.members
        reached = mask_of(faces[among], mesh.complex.size(k))
    else:
        among = mesh.holders(dim, piece.members)[0]
        reached = mesh.complex.closure(dim, piece.members)[k]
    simplices = np.flatnonzero(reached)
    if piece.is_zero:
        return simplices, np.zeros(len(simplices))

    if piece.broken:  # the mean over all the cells round a simplex
        rows, local = np.nonzero(reached[faces[among]])
        cells = among[rows]
    else:
        cells, local = mesh.holders(k, simplices, among)
    values = np.empty(len(cells))
    for at, samples, weights in sampled(mesh, k, cells, local, piece.degree):
        sample = np.atleast_3d(piece.sample(samples))
        mean = sample[:, 0] if sample.shape[1] == 1 else weights @ sample
        values[at] = (mean * proxy.elements(samples)).sum(axis=1)
    if piece.broken:
        seen = faces[cells, local]
        values = np.bincount(seen, values)[simplices] / np.bincount(seen)[simplices]
    return simplices, values


def nodal_interpolations(mesh: Mesh, k: int) -> list[Sparse]:
    """For each basis form dx_I, the matrix from φ's vertex values to the interpolant of φ dx_I."""
    K = mesh.complex
    vertices = K.vertices(k)
    return [table_matrix(vertices, x[:, None] / (k + 1), K.size(0)) for x in mesh.multivectors(k).T]
