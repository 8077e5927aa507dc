"""The forms of one space, as forms of a larger one."""

import numpy as np
from scipy import sparse

from dec.algebra.exterior import minors
from dec.arrays.tables import Array, Sparse, blocks, distinct_rows
from dec.elements.element import Element
from dec.elements.quadrature import rule
from dec.errors import DataError
from dec.forms.assembly.dofmap import Basis
from dec.mesh import geometry
from dec.mesh.mesh import Mesh

_ROUNDING = 1e-10


def inclusion(small: Basis, large: Basis) -> Sparse:
    """The matrix from the forms of one basis to the same forms on a larger. It commutes with d."""
    parents, corners = _ancestry(small.mesh, large.mesh)
    if small.element.order > large.element.order or small.element.below > large.element.below:
        raise DataError(
            f"the {small.k}-forms are not all in the other space, whose order is too low. Use "
            "interpolate or project."
        )
    if small.mesh.dim == 2 and small.k == 1 and small.conforming != large.conforming:
        raise DataError("the two spaces differ in `conforming`. Use interpolate or project.")
    return _matrix(small, large, parents, corners)


def _ancestry(coarse: Mesh, fine: Mesh) -> tuple[Array, Array]:
    """Each fine cell's coarse cell, and the barycentric coordinates of its corners there."""
    if coarse.is_same(fine):
        return np.arange(len(fine.cells)), np.eye(fine.dim + 1)[None]
    if (ancestry := fine.ancestry(coarse)) is None:
        raise DataError(
            "the larger space must be on the same mesh, or on one that `refine` made from it. "
            "Between other meshes, use interpolate or project."
        )
    return ancestry


def _matrix(small: Basis, large: Basis, parents: Array, corners: Array) -> Sparse:
    # A coefficient is the same from every cell that has the form, so one cell serves for each.
    slots = np.empty(large.size, np.int64)
    slots[large.dofmap.ravel()] = np.arange(large.dofmap.size)
    cells, local = np.divmod(slots, large.element.size)
    first, pattern = distinct_rows(corners.reshape(len(corners), -1))
    pattern = np.broadcast_to(pattern, parents.shape)
    reference = _reference(small.element, large.element, corners[first])

    parts = []
    for block in blocks(large.size, small.element.size):
        entries = reference[pattern[cells[block]], local[block]]
        if small.phases is not None:
            seen = large.factors(cells[block])[np.arange(len(entries)), local[block], None]
            entries = seen.conj() * entries * small.factors(parents[cells[block]])
        rows, at = np.nonzero(abs(entries) > _ROUNDING)
        columns = small.dofmap[parents[cells[block]][rows], at]
        parts.append(
            sparse.csr_array((entries[rows, at], (rows, columns)), (len(entries), small.size))
        )
    return sparse.csr_array(sparse.vstack(parts, format="csr"))


def _reference(small: Element, large: Element, corners: Array) -> Array:
    """For sub-simplices of the reference one, each small form there on the large element."""
    points, weights = rule(large.n, 2 * large.degree)
    root = np.sqrt(weights)[:, None, None]
    fit = np.linalg.pinv((root * large.basis(points)).swapaxes(1, 2).reshape(-1, large.size))
    pullbacks = minors(geometry.jacobians(corners[:, :, 1:]), large.k)
    result = np.empty((len(corners), large.size, small.size))
    for block in blocks(len(corners), fit.shape[1] * small.size):
        values = root * small.basis(points @ corners[block]) @ pullbacks[block, None]
        result[block] = fit @ values.swapaxes(2, 3).reshape(len(values), -1, small.size)
    # Whitney's forms then come out exactly, as the binary fractions that they are.
    rounded = np.rint(result * 2**16) / 2**16
    return np.where(abs(result - rounded) < 1e-13, rounded, result)
