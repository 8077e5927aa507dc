"""Matrices and load vectors of Whitney forms, assembled in blocks of cells."""

from collections.abc import Iterable, Iterator
from math import factorial

import numpy as np

from dec.arrays import Array, Sparse, blocks, subsets, table_matrix
from dec.compiled import compiled
from dec.forms import whitney
from dec.forms.fields import Field
from dec.forms.proxies import Proxy
from dec.forms.quadrature import rule
from dec.mesh.mesh import Mesh


def mass_matrix(proxy: Proxy, material: Field) -> Sparse:
    """The matrix of ∫ material a·b over the k-forms a and b.

    A cell's matrix is a reference tensor contracted with the cell's metric on k-forms, so a whole
    block of cells takes one matrix product.
    """
    mesh, n, k = proxy.mesh, proxy.mesh.dim, proxy.k

    def cell_matrices() -> Iterator[tuple[Array, Array]]:
        degree = 2 * whitney.polynomial_degree(n, k)
        for piece in material.pieces:
            cost = 1 if piece.degree == 0 else proxy.size**2
            for _, samples, weights in material.quadrature(piece, degree, cost):
                w = whitney.basis(n, k, samples.barycentric)
                reference = np.einsum("q,qai,qbj->qijab", weights, w, w)
                F = proxy.frames(samples, signed=False)[:, None]
                FT, values = np.swapaxes(F, 2, 3), piece.sample(samples)
                if piece.degree == 0:
                    reference, values = reference.sum(axis=0, keepdims=True), values[:, :1]
                metric = values[..., None, None] * (FT @ F) if values.ndim == 2 else FT @ values @ F
                metric = np.broadcast_to(metric, (len(F), *reference.shape[:3]))
                yield (
                    samples.cells,
                    np.tensordot(metric, reference, 3) * samples.measures[:, None, None],
                )

    return _assemble(mesh, k, k, cell_matrices())


def wedge_matrix(mesh: Mesh, k: int) -> Sparse:
    """The matrix of ∫ a∧b over the k-forms a and the (n - k)-forms b. It needs no metric."""
    n = mesh.dim
    points, weights = rule(n, 2)
    # Reversing the lexicographic order pairs each set of indices with its complement.
    signs = (-1) ** (subsets(n, k).sum(axis=1) - k * (k - 1) // 2)
    a, b = whitney.basis(n, k, points), whitney.basis(n, n - k, points)[..., ::-1]
    reference = np.einsum("q,i,qai,qbi->ab", weights, signs, a, b) / factorial(n)
    cells = np.arange(len(mesh.cells))
    matrices = (
        (cells[block], mesh.orientation[block, None, None] * reference)
        for block in blocks(len(cells), reference.size)
    )
    return _assemble(mesh, k, n - k, matrices)


def load_vector(proxy: Proxy, field: Field) -> Array:
    """The integrals of field·a for every k-form a, over the field's cells or facets."""
    mesh, n, k = proxy.mesh, proxy.mesh.dim, proxy.k
    load = np.zeros(mesh.complex.size(k))
    for piece in (piece for piece in field.pieces if not piece.is_zero):
        for _, samples, weights in field.quadrature(piece, whitney.polynomial_degree(n, k)):
            values = np.broadcast_to(
                np.atleast_3d(piece.sample(samples)), (*samples.shape, proxy.size)
            )
            # The forms are linear, so the field's moments against the corners are all that counts.
            moments = (weights * samples.barycentric.T) @ values @ proxy.frames(samples)
            terms = np.tensordot(moments, whitney.corner_values(n, k), ((1, 2), (0, 2)))
            faces = mesh.complex.cell_faces(k)[samples.cells]
            np.add.at(load, faces.ravel(), (terms * samples.measures[:, None]).ravel())
    return load


def _assemble(mesh: Mesh, k: int, j: int, matrices: Iterable[tuple[Array, Array]]) -> Sparse:
    """The sum of the cells' matrices, whose rows are k-faces and whose columns are j-faces."""
    K = mesh.complex
    rows, columns = K.cell_faces(k), K.cell_faces(j)
    pattern: Sparse = table_matrix(rows, True, K.size(k)).T.tocsr() @ table_matrix(
        columns, True, K.size(j)
    )
    pattern.sort_indices()
    pattern.data = np.zeros(pattern.nnz)
    for cells, entries in matrices:
        _add(pattern.indptr, pattern.indices, pattern.data, rows[cells], columns[cells], entries)
    return pattern


@compiled
def _add(
    starts: Array, indices: Array, data: Array, rows: Array, columns: Array, entries: Array
) -> None:
    for cell in range(len(rows)):
        for a in range(rows.shape[1]):
            i = starts[rows[cell, a]]
            for b in range(columns.shape[1]):  # a cell's faces ascend, and so do a row's indices
                while indices[i] != columns[cell, b]:
                    i += 1
                data[i] += entries[cell, a, b]
