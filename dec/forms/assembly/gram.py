"""Matrices and load vectors, assembled in blocks of cells."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, TypeAlias, cast

import numpy as np

from dec.arrays.tables import BLOCK, Array, Sparse, blocks, frozen, products, rows_of, scattered
from dec.elements.element import Element
from dec.elements.quadrature import rule
from dec.forms.assembly.dofmap import Basis
from dec.forms.assembly.sparsity import SparsityPattern
from dec.forms.fields.coefficients import Coefficient, LocalCoefficient
from dec.mesh.ordering import in_local_order

Spare: TypeAlias = dict[Any, Any]
"""The mass and stiffness matrices of Whitney's forms have one pattern, which the first leaves here
for the second. It takes over half the memory of a matrix, so only one is kept."""


def mass_matrix(basis: Basis, weight: Coefficient, essential: Array, spare: Spare) -> Sparse:
    """The matrix of ∫ weight a·b over the basis forms a and b that a mask does not exclude.

    Only the cells on which the weight is given count, for the entries and for the pattern.
    """
    return _gram_matrix(basis, np.eye(basis.element.size), basis, weight, essential, spare)


def stiffness_matrix(
    basis: Basis, above: Basis, weight: Coefficient, essential: Array, spare: Spare
) -> Sparse:
    """The same for ∫ weight da·db. `above` is the basis of the next degree."""
    return _gram_matrix(basis, basis.element.d(above.element), above, weight, essential, spare)


def mass_product(basis: Basis, material: Coefficient, a: Array, b: Array) -> complex:
    """b̄·Ma for the mass matrix M of all basis forms, which is never assembled."""
    cells, done, total = np.concatenate([piece.members for piece in material.pieces]), 0, 0.0
    for M in _cell_matrices(np.eye(basis.element.size), basis, material, material.pieces):
        block = cells[done : (done := done + len(M))]
        total += np.einsum(
            "ci,cij,cj->", basis.gathered(b, block).conj(), M, basis.gathered(a, block)
        )
    return total


def _gram_matrix(
    basis: Basis, L: Array, image: Basis, weight: Coefficient, essential: Array, spare: Spare
) -> Sparse:
    """The matrix of ∫ weight La·Lb, where L takes a cell's forms to those of another basis."""
    used = np.flatnonzero(L.any(axis=0))
    key = [np.array(basis.k), used, essential, *(piece.members for piece in weight.pieces)]
    made_for, plan = spare.pop("pattern", ([], None))
    is_kept = len(key) == len(made_for) and all(map(np.array_equal, key, made_for))
    members, pattern = plan = plan if is_kept else _plan(basis, *key[1:])
    pieces = [replace(p, members=m) for p, m in zip(weight.pieces, members, strict=True)]
    if keep := not is_kept and basis.element.below == 1 and 0 < basis.k < basis.mesh.dim:
        spare["pattern"] = [array.copy() for array in key], plan
    matrices = _cell_matrices(L[:, used], image, weight, pieces)
    if basis.phases is not None:
        matrices = _with_phases(matrices, basis.factors(np.concatenate(members))[:, used])
    return cast(SparsityPattern, pattern).sum(matrices, keep)


def _with_phases(matrices: Iterator[Array], factors: Array) -> Iterator[Array]:
    done = 0
    for M in matrices:
        χ = factors[done : (done := done + len(M))]
        yield χ.conj()[:, :, None] * M * χ[:, None]


def _cell_matrices(
    L: Array, image: Basis, material: Coefficient, pieces: Sequence[LocalCoefficient]
) -> Iterator[Array]:
    """The matrices of ∫ material La·Lb on the cells of the pieces, in order and in stacks.

    With a constant material, a cell's matrix is a reference tensor contracted with the cell's
    metric on k-forms, so a whole block of cells takes one matrix product.
    """
    element, proxy, size = image.element, image.proxy, L.shape[1]
    reference = (L.T @ reference_products(element, element) @ L).reshape(-1, size**2)
    # A block is a small share of the mesh, and so takes less memory than the matrix.
    share = BLOCK // max(256, len(image.mesh.cells) // 32)
    for piece in pieces:
        cost = 1 if piece.degree == 0 else proxy.size * element.size
        degree = 0 if piece.degree == 0 else 2 * element.degree
        overhead = share if piece.degree == 0 else share + size**2
        for _, samples, weights in material.quadrature(piece, degree, cost, overhead):
            F, values = proxy.frames(samples, signed=False), piece.sample(samples)
            if values.ndim == 2:
                metric = values[..., None, None] * products(F.mT, F)[:, None]
            else:
                metric = F.mT[:, None] @ values @ F[:, None]
            metric = metric * samples.measures[:, None, None, None]
            if piece.degree == 0:
                flat = metric.reshape(len(metric), -1)
                for block in blocks(len(flat), 4 * size**2):
                    yield (flat[block] @ reference).reshape(-1, size, size)
            else:
                w = element.basis(samples.barycentric).mT @ L
                yield np.tensordot(metric @ w, weights[:, None, None] * w, ((1, 2), (0, 1)))


def _plan(
    basis: Basis, used: Array, essential: Array, *parts: Array
) -> tuple[list[Array], SparsityPattern]:
    """The pattern of some of each cell's forms, and the lists of cells in the order it wants."""
    members = [in_local_order(basis.mesh, cells) for cells in parts]
    table = basis.dofmap.take(np.concatenate([np.zeros(0, np.int32), *members]), axis=0)
    size = int(np.count_nonzero(~essential))
    if len(used) < table.shape[1]:
        table = table.take(used, axis=1)
    if size < basis.size:
        table = np.where(essential, size, np.cumsum(~essential) - 1).astype(table.dtype)[table]
    return members, SparsityPattern(table, table, (size, size), basis.element.faces[used])


def load_vector(basis: Basis, field: Coefficient) -> Array:
    """The integrals of field·a for every basis form a, over the field's cells or facets."""
    forms, proxy, load = basis.element.basis, basis.proxy, np.zeros(basis.size)
    for piece in (piece for piece in field.pieces if not piece.is_zero):
        for _, samples, weights in field.quadrature(piece, forms.degree, order=forms.degree):
            values = np.broadcast_to(
                np.atleast_3d(piece.sample(samples)), (*samples.shape, proxy.size)
            )
            moments = ((weights * forms.monomials(samples.barycentric).T) @ values.T).T
            moments = products(moments, proxy.frames(samples) * samples.measures[:, None, None])
            terms = np.tensordot(moments, forms.table, ((1, 2), (1, 2)))
            terms = terms * basis.factors(samples.cells).conj()
            load = scattered(load, rows_of(basis.dofmap, samples.cells), terms)
    return load


@cache
def reference_products(first: Element, second: Element) -> Array:
    """Entry (I, J, a, b) is the mean of component I of form a times component J of form b."""
    points, weights = rule(first.n, first.degree + second.degree)
    a, b = weights[:, None, None] * first.basis(points), second.basis(points)
    return frozen(np.ascontiguousarray(np.tensordot(a, b, (0, 0)).transpose(1, 3, 0, 2)))
