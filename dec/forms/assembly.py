"""Matrices and load vectors, assembled in blocks of cells."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from math import factorial

import numpy as np

from dec.arrays import BLOCK, Array, Sparse, blocks, frozen, index_type, mask_of, products
from dec.compiled import compiled
from dec.forms.basis import Basis
from dec.forms.elements.element import Element
from dec.forms.exterior import wedge_table
from dec.forms.fields import Field
from dec.forms.quadrature import rule
from dec.sorting import pattern


def mass_matrix(basis: Basis, material: Field, essential: Array) -> Sparse:
    """The matrix of ∫ material a·b over the basis forms a and b that a mask does not exclude.

    Only the cells on which the material is given count, for the entries and for the pattern.
    """
    return _gram_matrix(basis, np.eye(basis.element.size), basis, material, essential)


def stiffness_matrix(basis: Basis, above: Basis, material: Field, essential: Array) -> Sparse:
    """The same for ∫ material da·db. `above` is the basis of the next degree."""
    return _gram_matrix(basis, basis.element.d(above.element), above, material, essential)


def _gram_matrix(basis: Basis, L: Array, image: Basis, material: Field, essential: Array) -> Sparse:
    """The matrix of ∫ material La·Lb, where L takes a cell's forms to those of another basis.

    With a constant material, a cell's matrix is a reference tensor contracted with the cell's
    metric on k-forms, so a whole block of cells takes one matrix product.
    """
    mesh, element, proxy = basis.mesh, image.element, image.proxy
    used = np.flatnonzero(L.any(axis=0))
    L = L[:, used]
    reference = L.T @ _products(element, element) @ L
    pieces = [replace(p, members=mesh.in_local_order(p.members)) for p in material.pieces]
    # A block is a small share of the mesh, and so takes less memory than the matrix.
    share = BLOCK // max(256, len(mesh.cells) // 32)

    def cell_matrices() -> Iterator[Array]:
        for piece in pieces:
            cost = 1 if piece.degree == 0 else proxy.size * element.size
            degree = 0 if piece.degree == 0 else 2 * element.degree
            overhead = share if piece.degree == 0 else share + len(used) ** 2
            for _, samples, weights in material.quadrature(piece, degree, cost, overhead):
                F, values = proxy.frames(samples, signed=False), piece.sample(samples)
                if values.ndim == 2:
                    metric = values[..., None, None] * products(F.mT, F)[:, None]
                else:
                    metric = F.mT[:, None] @ values @ F[:, None]
                metric = metric * samples.measures[:, None, None, None]
                if piece.degree == 0:
                    for block in blocks(len(metric), 4 * len(used) ** 2):
                        yield np.tensordot(metric[block, 0], reference, 2)
                else:
                    w = element.basis(samples.barycentric).mT @ L
                    yield np.tensordot(metric @ w, weights[:, None, None] * w, ((1, 2), (0, 1)))

    cells = np.concatenate([np.zeros(0, np.intp), *(piece.members for piece in pieces)])
    table, size = basis.of_cells.take(cells, axis=0), int(np.count_nonzero(~essential))
    if len(used) < table.shape[1]:
        table = table.take(used, axis=1)
    if size < basis.size:
        table = np.where(essential, size, np.cumsum(~essential) - 1).astype(table.dtype)[table]
    return _assemble(table, table, (size, size), basis.element.faces[used], cell_matrices())


def wedge_matrix(a: Basis, b: Basis) -> Sparse:
    """The matrix of ∫ a∧b over the k-forms a and the (n - k)-forms b. It needs no metric."""
    mesh, n = a.mesh, a.mesh.dim
    signs = wedge_table(n, a.k, b.k)[:, :, 0]
    reference = np.tensordot(signs, _products(a.element, b.element), 2) / factorial(n)
    matrices = (
        mesh.orientation[block, None, None] * reference
        for block in blocks(len(mesh.cells), reference.size)
    )
    return _assemble(a.of_cells, b.of_cells, (a.size, b.size), a.element.faces, matrices)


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
    rows: Array, columns: Array, shape: tuple[int, int], faces: Array, matrices: Iterable[Array]
) -> Sparse:
    """The sum of the cells' matrices, which come in blocks, in the order of the two tables.

    A row or column whose number is just past the end is left out. `faces` has the face of each of
    a cell's rows.
    """
    matrix, by_face = _pattern(rows, columns, shape, faces), np.argsort(faces, kind="stable")
    matrix.data = np.zeros(matrix.nnz)
    starts = np.append(matrix.indptr, matrix.indptr[-1:])
    slots, done = np.zeros(shape[1] + 1, np.min_scalar_type(max(columns.shape[1], 256))), 0
    plan = by_face, faces, slots, np.zeros(columns.shape[1] + 1, np.intp)
    for entries in matrices:
        block = slice(done, done := done + len(entries))
        spans = starts.take(rows[block]), starts[1:].take(rows[block])
        cells = columns[block].astype(np.intp), np.ascontiguousarray(entries)
        _add(matrix.indices, matrix.data, *spans, *cells, *plan)
    return matrix


def _pattern(rows: Array, columns: Array, shape: tuple[int, int], faces: Array) -> Sparse:
    """The rows of one face have one pattern. It is found once, in the order of the cells."""
    _, leaders, face = np.unique(faces, return_index=True, return_inverse=True)
    index = index_type(rows.size + 1)
    count = len(rows) * len(leaders)
    # A face is known by the last place where a cell lists it.
    places = np.arange(count, dtype=index).reshape(len(rows), len(leaders))
    last = np.full(shape[0] + 1, count, index)
    for block in blocks(len(rows), len(faces)):
        last[rows[block]] = places[block].take(face, axis=1)
    last[-1] = count
    numbers = np.cumsum(mask_of(last, count + 1), dtype=index) - 1
    numbers = numbers.take(last)
    height = int(numbers[-1]) + 1  # the last of these rows is empty
    numbers[-1] = height
    return pattern(numbers.take(rows.take(leaders, axis=1)), columns, (height, shape[1]))[
        numbers[:-1]
    ]


@compiled
def _add(
    indices: Array,
    data: Array,
    starts: Array,
    stops: Array,
    columns: Array,
    entries: Array,
    by_face: Array,
    faces: Array,
    slots: Array,
    offsets: Array,
) -> None:
    """Row a of a cell runs from `starts[cell, a]` to `stops[cell, a]` in the matrix.

    `slots` marks the cell's columns from 1 on, and all others with 0. One pass along a row then
    finds their offsets, with no branch for the processor to guess.
    """
    for cell in range(len(columns)):
        for b in range(columns.shape[1]):
            slots[columns[cell, b]] = b + 1
        face = -1
        for a in by_face:
            start, stop = starts[cell, a], stops[cell, a]
            if faces[a] != face:
                face = faces[a]
                for i in range(np.uintp(start), np.uintp(stop)):
                    offsets[slots[np.uintp(indices[i])]] = np.intp(i) - start
            for b in range(columns.shape[1] if start < stop else 0):
                if columns[cell, b] < len(slots) - 1:
                    data[np.uintp(start + offsets[b + 1])] += entries[cell, a, b]
        for b in range(columns.shape[1]):
            slots[columns[cell, b]] = 0
