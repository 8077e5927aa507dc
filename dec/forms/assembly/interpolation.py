"""Interpolation by moments on the simplices. By Stokes's theorem it commutes with d.

For Whitney's forms this is de Rham's map, from a field to its integrals over the k-simplices.
"""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from dec.arrays.tables import Array, Sparse, mask_of, products, rows_of, scattered, table_matrix
from dec.elements.quadrature import rule_degree
from dec.forms.assembly.dofmap import Basis
from dec.forms.fields.coefficients import Coefficient, LocalCoefficient
from dec.forms.fields.samples import sampled
from dec.mesh.geometry import multivectors
from dec.mesh.mesh import Mesh

Part: TypeAlias = tuple[Array, Array]
"""The ascending numbers of some basis forms, and a coefficient for each."""


def interpolate(basis: Basis, field: Coefficient) -> Array:
    """The coefficients of all basis forms; zero where the field is not given."""
    return merged((interpolant(basis, field.dim, piece) for piece in field.pieces), basis.size)


def merged(parts: Iterable[Part], size: int) -> Array:
    """The interpolants of several pieces in one array. Where pieces meet, they are averaged."""
    sums, sides = np.zeros(size), np.zeros(size)
    for numbers, values in parts:
        sums = sums.astype(np.result_type(sums, values), copy=False)
        sums[numbers] += values
        sides[numbers] += 1
    return np.asarray(sums / sides.clip(min=1))


def interpolant(basis: Basis, dim: int, piece: LocalCoefficient) -> Part:
    """The interpolant of a piece on `dim`-simplices, seen from inside."""
    mesh, K = basis.mesh, basis.mesh.complex
    dims = sorted({block.dim for block in basis.element.blocks})
    masks = [np.zeros(0, bool)] * (mesh.dim + 1)
    if dim == mesh.dim:
        among = piece.members
        for m in dims:
            masks[m] = mask_of(rows_of(K.cell_faces(m), among), K.size(m))
    else:
        among, masks = mesh.incident_cells(dim, piece.members)[0], K.closure(dim, piece.members)

    values = np.zeros(basis.size)
    for m in () if piece.is_zero else dims:  # each face builds on those below it
        if masks[m].any():
            values = _fit(basis, piece, among, m, masks[m], values)
    numbers = np.flatnonzero(basis.on(masks))
    return numbers, values[numbers]


def _fit(
    basis: Basis, piece: LocalCoefficient, among: Array, m: int, faces: Array, values: Array
) -> Array:
    """The `values`, with those on some m-faces set to match the piece's moments."""
    mesh, element = basis.mesh, basis.element.on(m)
    if piece.broken:  # the mean over all the cells round a face
        rows, local = np.nonzero(faces[mesh.complex.cell_faces(m)[among]])
        cells = among[rows]
        shares = 1 / np.bincount(seen := mesh.complex.cell_faces(m)[cells, local])[seen]
    else:
        cells, local = mesh.incident_cells(m, np.flatnonzero(faces), among)
        shares = np.ones(len(cells))

    (tests, overlap), own = element.moments, element.is_interior
    degree = rule_degree(piece.degree, tests.degree, element.order)
    for at, samples, weights in sampled(mesh, m, cells, local, degree):
        sample = np.atleast_3d(piece.sample(samples))
        monomials = weights * tests.monomials(samples.barycentric[:, samples.face]).T
        if sample.shape[1] == 1:
            monomials = monomials.sum(axis=1, keepdims=True)
        moments = products((monomials @ sample.T).T, basis.proxy.pullbacks(samples))
        closure = basis.element.closures(m)[local[at[0]]]
        numbers, χ = basis.dofmap[samples.cells[:, None], closure], np.ones((1, len(own)))
        if basis.phases is not None:
            χ = basis.factors(samples.cells)[:, closure]
        found = np.tensordot(moments, tests.table, ((1, 2), (1, 2)))
        found = found - (χ[:, ~own] * values[numbers[:, ~own]]) @ overlap
        values = scattered(values, numbers[:, own], shares[at, None] * χ[:, own].conj() * found)
    return values


def nodal_interpolations(
    mesh: Mesh, k: int, x: Array | None = None, phases: Array | float = 1
) -> list[Sparse]:
    """For each basis form dx_I, the matrix from φ's vertex values to the interpolant of φ dx_I.

    The x_i are the coordinates, or any functions whose values at the vertices are columns of `x`.
    """
    vertices, size = mesh.complex.vertices(k), mesh.complex.size(0)
    integrals = mesh.multivectors(k) if x is None else multivectors(x[vertices])
    return [table_matrix(vertices, phases * dx[:, None] / (k + 1), size) for dx in integrals.T]
