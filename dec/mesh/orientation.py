"""Orientations that depend on the geometry alone, and not on any numbering."""

import numpy as np
from scipy import sparse

from dec.arrays import Array, Sparse
from dec.errors import MeshError, place
from dec.graphs import joined
from dec.mesh import geometry


def coherent_signs(sides: Sparse, corners: Array, what: str) -> Array:
    """Signs for simplices, such that two neighbours induce opposite signs on the side they share.

    Row i of `sides` is the boundary of simplex i. A closed hypersurface gets its outward normal.
    On any other connected part, the largest component of the total normal (or, in higher
    codimension, of the total tangent) is made positive.
    """
    count, by_side = len(corners), sides.T.tocsr()
    shared = by_side.indptr[:-1][np.diff(by_side.indptr) == 2]
    a, b = by_side.indices[shared], by_side.indices[shared + 1]
    turn = by_side.data[shared] == by_side.data[shared + 1]
    # Node 2i is simplex i as it stands, and node 2i + 1 its reverse.
    sheets = joined(np.r_[2 * a, 2 * a + 1], np.r_[2 * b + turn, 2 * b + ~turn], 2 * count)
    kept, reverse = sheets[0::2], sheets[1::2]
    if (one_sided := np.flatnonzero(kept == reverse)).size:
        raise MeshError(
            f"{what} is one-sided, like a Möbius strip, in the part that holds "
            f"{place(corners[one_sided[0]].mean(axis=0))}, so it has no orientation. Cut it open."
        )
    signs = np.where(kept < reverse, 1, -1)
    part = np.unique(np.minimum(kept, reverse), return_inverse=True)[1]
    parts = sparse.csr_array((signs, (part, np.arange(count))))

    directions, space = geometry.multivectors(corners), corners.shape[2]
    if corners.shape[1] != space:
        return np.asarray(signs * leading_signs(parts @ directions)[part])
    normals, centres = directions @ geometry.flux_components(space).T, corners.mean(axis=1)
    enclosed = parts @ np.einsum("ni,ni->n", normals, centres - centres.mean(axis=0))
    is_open = abs(parts @ sides).sum(axis=1) > 0
    outward = np.where(enclosed < 0, -1, 1)
    return np.asarray(signs * np.where(is_open, leading_signs(parts @ normals), outward)[part])


def leading_signs(vectors: Array) -> Array:
    """The sign of the largest component of each row; of the first, among those nearly as large."""
    sizes = abs(vectors)
    leading = np.argmax(sizes >= (1 - 1e-6) * sizes.max(axis=1, keepdims=True), axis=1)
    return np.where(vectors[np.arange(len(vectors)), leading] < 0, -1, 1)
