"""Matrices and load vectors, assembled in blocks of cells."""

from collections.abc import Iterable, Iterator
from functools import cache
from math import factorial

import numpy as np

from dec.arrays import BLOCK, Array, Sparse, blocks, frozen, table_matrix
from dec.compiled import compiled
from dec.forms.basis import Basis
from dec.forms.elements.element import Element
from dec.forms.exterior import wedge_table
from dec.forms.fields import Field
from dec.forms.quadrature import rule


def mass_matrix(basis: Basis, material: Field, essential: Array) -> Sparse:
    """The matrix of ∫ material a·b over the basis forms a and b that a mask does not exclude.

    With a constant material, a cell's matrix is a reference tensor contracted with the cell's
    metric on k-forms, so a whole block of cells takes one matrix product.
    """
    element, proxy = basis.element, basis.proxy
    # A block is a small share of the mesh, and so takes less memory than the matrix.
    overhead = element.size**2 + BLOCK // max(256, len(basis.mesh.cells) // 32)

    def cell_matrices() -> Iterator[tuple[Array, Array]]:
        for piece in material.pieces:
            cost = 1 if piece.degree == 0 else proxy.size * element.size
            degree = 0 if piece.degree == 0 else 2 * element.degree
            for _, samples, weights in material.quadrature(piece, degree, cost, overhead):
                F = proxy.frames(samples, signed=False)[:, None]
                FT, values = np.swapaxes(F, 2, 3), piece.sample(samples)
                metric = values[..., None, None] * (FT @ F) if values.ndim == 2 else FT @ values @ F
                metric = metric * samples.measures[:, None, None, None]
                if piece.degree == 0:
                    yield samples.cells, np.tensordot(metric[:, 0], _products(element, element), 2)
                else:
                    w = np.swapaxes(element.basis(samples.barycentric), 1, 2)
                    weighted = weights[:, None, None] * w
                    yield samples.cells, np.tensordot(metric @ w, weighted, ((1, 2), (0, 1)))

    if not essential.any():
        return _assemble(basis.of_cells, basis.of_cells, (basis.size,) * 2, cell_matrices())
    size = np.count_nonzero(~essential)
    numbers = np.where(essential, size, np.cumsum(~essential) - 1).astype(basis.of_cells.dtype)
    table = numbers[basis.of_cells]
    return _assemble(table, table, (int(size),) * 2, cell_matrices())


def wedge_matrix(a: Basis, b: Basis) -> Sparse:
    """The matrix of ∫ a∧b over the k-forms a and the (n - k)-forms b. It needs no metric."""
    mesh, n = a.mesh, a.mesh.dim
    signs = wedge_table(n, a.k, b.k)[:, :, 0]
    reference = np.tensordot(signs, _products(a.element, b.element), 2) / factorial(n)
    cells = np.arange(len(mesh.cells))
    matrices = (
        (cells[block], mesh.orientation[block, None, None] * reference)
        for block in blocks(len(cells), reference.size)
    )
    return _assemble(a.of_cells, b.of_cells, (a.size, b.size), matrices)


def load_vector(basis: Basis, field: Field) -> Array:
    """The integrals of field·a for every basis form a, over the field's cells or facets."""
    forms, proxy, load = basis.element.basis, basis.proxy, np.zeros(basis.size)
    for piece in (piece for piece in field.pieces if not piece.is_zero):
        for _, samples, weights in field.quadrature(piece, forms.degree, order=forms.degree):
            values = np.broadcast_to(
                np.atleast_3d(piece.sample(samples)), (*samples.shape, proxy.size)
            )
            moments = (weights * forms.monomials(samples.barycentric).T) @ values
            terms = np.tensordot(moments @ proxy.frames(samples), forms.table, ((1, 2), (1, 2)))
            numbers = basis.of_cells[samples.cells]
            np.add.at(load, numbers.ravel(), (terms * samples.measures[:, None]).ravel())
    return load


@cache
def _products(first: Element, second: Element) -> Array:
    """Entry (I, J, a, b) is the mean of component I of form a times component J of form b."""
    points, weights = rule(first.n, first.degree + second.degree)
    a, b = weights[:, None, None] * first.basis(points), second.basis(points)
    return frozen(np.ascontiguousarray(np.tensordot(a, b, (0, 0)).transpose(1, 3, 0, 2)))


def _assemble(
    rows: Array, columns: Array, shape: tuple[int, int], matrices: Iterable[tuple[Array, Array]]
) -> Sparse:
    """The sum of the cells' matrices. A row or column whose number is past the end is left out."""
    pattern: Sparse = _incidence(rows, shape[0]).T.tocsr() @ _incidence(columns, shape[1])
    pattern.sort_indices()
    pattern.data = np.zeros(pattern.nnz)
    arrays = pattern.indptr, pattern.indices, pattern.data
    for cells, entries in matrices:
        _add(*arrays, shape[1], rows[cells], columns[cells], entries)
    return pattern


def _incidence(table: Array, width: int) -> Sparse:
    if table.max(initial=-1) < width:
        return table_matrix(table, True, width)
    return table_matrix(table, True, width + 1)[:, :width]


@compiled
def _add(
    starts: Array,
    indices: Array,
    data: Array,
    width: int,
    rows: Array,
    columns: Array,
    entries: Array,
) -> None:
    for cell in range(len(rows)):
        for a in range(rows.shape[1]):
            if rows[cell, a] == len(starts) - 1:
                continue
            i = starts[rows[cell, a]]
            for b in range(columns.shape[1]):  # a cell's forms ascend, and so do a row's indices
                if columns[cell, b] < width:
                    while indices[i] != columns[cell, b]:
                        i += 1
                    data[i] += entries[cell, a, b]
