"""Orientations that depend on the geometry alone, and not on any numbering."""

from collections.abc import Callable

import numpy as np

from dec.arrays.graphs import joined
from dec.arrays.tables import Array, Sparse, ratio, subsets, table_matrix
from dec.errors import MeshError, warn
from dec.mesh import geometry

_LEAST_FLATNESS, _MARGIN = 0.05, 0.05
"""A shorter mean of the unit normals is none. A smaller lead does not decide."""


def agreeing_signs(sides: Sparse) -> tuple[Array, Array, Array]:
    """Signs for simplices, such that two neighbours induce opposite signs on the side they share.

    Row i of `sides` is the boundary of simplex i. Also returns each simplex's connected part, and
    the simplices of the one-sided parts, whose signs mean nothing.
    """
    count, by_side = sides.shape[0], sides.T.tocsr()
    shared = by_side.indptr[:-1][np.diff(by_side.indptr) == 2]
    a, b = by_side.indices[shared], by_side.indices[shared + 1]
    turn = by_side.data[shared] == by_side.data[shared + 1]
    # Node 2i is simplex i as it stands, and node 2i + 1 its reverse.
    sheets = joined(np.r_[2 * a, 2 * a + 1], np.r_[2 * b + turn, 2 * b + ~turn], 2 * count)
    kept, reverse = sheets[0::2], sheets[1::2]
    part = np.unique(np.minimum(kept, reverse), return_inverse=True)[1]
    return np.where(kept < reverse, 1, -1), part, np.flatnonzero(kept == reverse)


def two_sided_signs(sides: Sparse, what: str, place: Callable[[int], str]) -> tuple[Array, Array]:
    """The agreeing signs and the parts, or an error that has the `place` of a simplex."""
    signs, part, one_sided = agreeing_signs(sides)
    if one_sided.size:
        raise MeshError(
            f"{what} is one-sided, like a Möbius strip, in the part that holds "
            f"{place(one_sided[0])}, so it has no orientation. Cut it open."
        )
    return signs, part


def coherent_signs(
    sides: Sparse, corners: Array, has_seams: bool, what: str, place: Callable[[int], str]
) -> Array:
    """The agreeing signs that geometry picks out.

    Where a connected part has a mean normal (or, in higher codimension, a mean tangent), the
    largest component of that is positive. A closed part or a tube has none, and goes by the cone
    from its centre: the normal points outwards, and a loop in the xy-plane runs anticlockwise.
    """
    k, (signs, part) = corners.shape[1] - 1, two_sided_signs(sides, what, place)
    parts = table_matrix(part[:, None], signs[:, None], part.max(initial=-1) + 1).T

    directions, space = geometry.multivectors(corners), corners.shape[2]
    if k + 1 == space:
        directions = directions @ geometry.flux_components(space).T
    sizes = geometry.norms(directions)
    total = parts @ directions
    # 1 on a plane. A curve's total is its chord, but the rims of a tube vary with the mesh.
    flatness = geometry.norms(total) / (abs(parts) @ sizes)
    least = 1e-6 if k == 1 else _LEAST_FLATNESS

    if has_seams:
        corners = corners + _shifts_together(sides, corners)[:, None]
    centres = abs(parts) @ (sizes[:, None] * corners.mean(axis=1)) / (abs(parts) @ sizes)[:, None]
    cones = geometry.multivectors(np.concatenate([centres[part, None], corners], axis=1))
    cone = parts @ cones
    by_mean, by_cone, has_mean = leading_signs(total), leading_signs(cone), flatness > least

    is_tie = np.where(
        has_mean,
        _is_tie(total, flatness > 1 - 1e-9),
        _is_tie(cone) | (geometry.norms(cone) < _MARGIN * (abs(parts) @ geometry.norms(cones))),
    )
    is_tie |= (least / 2 < flatness) & (flatness < 2 * least) & (by_mean != by_cone)
    if is_tie.any():
        warn(
            f"the orientation of {what} is nearly a tie in the part that holds "
            f"{place(int(is_tie[part].argmax()))}, and another mesh of this shape "
            "may have the opposite one. Check the sign of the result, or give a Chain or a "
            "polyline of your own."
        )
    return np.asarray(signs * np.where(has_mean, by_mean, by_cone)[part])


def _is_tie(vectors: Array, is_exact: Array | bool = False) -> Array:
    """Whether a small change could turn `leading_signs`. Exact vectors change only by rounding."""
    lead = leads(vectors)
    return np.where(is_exact, (lead > 1e-8) & (lead < 1e-4), lead < _MARGIN)


def leads(vectors: Array) -> Array:
    """By what share of its length each row's largest component beats those of the other sign."""
    gaps = vectors.max(axis=1, initial=0) + vectors.min(axis=1, initial=0)
    return ratio(abs(gaps), geometry.norms(vectors))


def _shifts_together(sides: Sparse, corners: Array) -> Array:
    """A translation of each simplex, which joins the pieces that a seam has set apart."""
    from scipy.sparse.linalg import lsqr

    count, width, space = corners.shape
    # Sides are numbered lexicographically, in the complex as in each simplex.
    middles = corners[:, subsets(width, width - 1)].mean(axis=2).reshape(-1, space)
    numbers = sides.sorted_indices().indices
    slots = np.argsort(numbers)
    shared = np.flatnonzero(np.diff(numbers[slots]) == 0)
    a, b = slots[shared], slots[shared + 1]
    gaps = middles[a] - middles[b]
    apart = gaps.any(axis=1)
    piece = joined(a[~apart] // width, b[~apart] // width, count)
    ends = piece[np.column_stack([a, b])[apart] // width]
    difference = table_matrix(ends, np.array([-1.0, 1.0]), piece.max() + 1)
    return np.asarray(np.column_stack([lsqr(difference, x)[0] for x in gaps[apart].T])[piece])


def parities(rows: Array) -> Array:
    """For each row, the sign of the permutation that sorts it."""
    i, j = subsets(rows.shape[1], 2).T
    return np.where((rows[:, i] > rows[:, j]).sum(axis=1) % 2, -1, 1)


def leading_signs(vectors: Array) -> Array:
    """The sign of the largest component of each row; of the first, among those nearly as large."""
    sizes = abs(vectors)
    leading = np.argmax(sizes >= (1 - 1e-6) * sizes.max(axis=1, keepdims=True), axis=1)
    return np.where(vectors[np.arange(len(vectors)), leading] < 0, -1, 1)
