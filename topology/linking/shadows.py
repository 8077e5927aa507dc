"""The pairs of segments that may cross in a view, found without trying all pairs.

Each curve gets a binary tree of rectangles round its shadow. A rectangle lies along the segments
that it holds, so a long slanting segment has a thin one. Every rectangle is widened by more than
the rounding in it, and no pair that crosses or meets is lost.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dec.arrays.tables import Array, blocks

# The slanting view comes first, for it suits meshes whose edges follow the axes.
_DIRECTIONS = np.array([[0.3713, 0.5821, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
_VIEWS = np.concatenate([_DIRECTIONS, -_DIRECTIONS])
_SLACK = 2.0**-45


class _Boxes(NamedTuple):
    """Rectangles in the complex plane, each with the range of heights above it."""

    centre: Array
    axis: Array
    half_length: Array
    half_width: Array
    bottom: Array
    top: Array

    def take(self, which: Array) -> "_Boxes":
        return _Boxes(*(column[which] for column in self))


def clearest_view(a: Array, b: Array) -> Array:
    """The direction from which a hides least of b, judged by a sample of the pairs of segments."""
    rng, count = np.random.default_rng(0), min(len(a) + len(b), 2**14)
    a, b = _centred(a[rng.integers(len(a), size=count)], b[rng.integers(len(b), size=count)])
    hidden = [_may_hide(_boxes(_seen(a, view)), _boxes(_seen(b, view))).sum() for view in _VIEWS]
    return np.asarray(_VIEWS[np.argmin(hidden)])


def candidates(a: Array, b: Array, view: Array) -> Iterator[tuple[Array, Array]]:
    """Blocks of pairs (i, j), among which are all where a[i] meets b[j] or passes over it."""
    (order_a, tree_a), (order_b, tree_b) = (_tree(_seen(s, view)) for s in _centred(a, b))
    pending = [(tree_a, tree_b, np.zeros(1, int), np.zeros(1, int))]
    while pending:
        A, B, i, j = pending.pop()
        close = _may_hide(A[0].take(i), B[0].take(j))
        i, j = i[close], j[close]
        if len(A) == len(B) == 1:
            i, j = order_a[i], order_b[j]
            given = (i < len(a)) & (j < len(b))
            yield i[given], j[given]
            continue
        if len(A) > 1:
            A, i, j = A[1:], np.r_[2 * i, 2 * i + 1], np.r_[j, j]
        if len(B) > 1:
            B, i, j = B[1:], np.r_[i, i], np.r_[2 * j, 2 * j + 1]
        pending += [(A, B, i[block], j[block]) for block in blocks(len(i), 16)]


def _centred(a: Array, b: Array) -> tuple[Array, Array]:
    """Both curves in a small box about the origin, so that an offset costs no precision."""
    exponent = np.frexp(max(abs(a).max(), abs(b).max()))[1]
    a, b = np.ldexp(a, -exponent), np.ldexp(b, -exponent)
    middle = np.median(np.concatenate([a[:, 0], b[:, 0]]), axis=0)
    return a - middle, b - middle


def _seen(segments: Array, view: Array) -> Array:
    """The segments in an orthonormal frame whose last axis points at the viewer."""
    up = view / np.linalg.norm(view)
    across = np.cross(up, np.eye(3)[abs(up).argmin()])
    across /= np.linalg.norm(across)
    return np.asarray(segments @ np.column_stack([across, np.cross(up, across), up]))


def _tree(segments: Array) -> tuple[Array, list[_Boxes]]:
    """The segment in each leaf, and each level's boxes. Node i has the children 2i and 2i + 1.

    Repeats fill the leaves up to a power of two, and are numbered after the segments.
    """
    depth = (len(segments) - 1).bit_length()
    # Segments belong together where both their ends do, whichever way they run.
    backwards = segments[:, 0, 0] > segments[:, 1, 0]
    segments = np.where(backwards[:, None, None], segments[:, ::-1], segments)
    order, levels = np.arange(2**depth), []
    for nodes in 2 ** np.arange(depth + 1):
        held = segments[order % len(segments)].reshape(nodes, -1, 2, 3)
        levels.append(_boxes(held.reshape(nodes, -1, 3)))
        ends = held[..., :2].reshape(nodes, -1, 4)
        widest = ends[np.arange(nodes), :, np.ptp(ends, axis=1).argmax(axis=1)]
        order = np.take_along_axis(order.reshape(nodes, -1), widest.argsort(axis=1), 1).ravel()
    return order, levels


def _boxes(points: Array) -> _Boxes:
    """A box round each row of points, along the principal axis of their shadows."""
    z, heights = points[..., 0] + 1j * points[..., 1], points[..., 2]
    axis = np.exp(0.5j * np.angle(((z - z.mean(axis=1, keepdims=True)) ** 2).sum(axis=1)))
    z *= axis.conj()[:, None]
    low, high = (f(z.real, axis=1) + 1j * f(z.imag, axis=1) for f in (np.min, np.max))
    slack = _SLACK * abs(points).max(axis=(1, 2)) + np.finfo(float).tiny
    half = (high - low) / 2
    return _Boxes(
        axis * (low + half),
        axis,
        half.real + slack,
        half.imag + slack,
        heights.min(axis=1) - slack,
        heights.max(axis=1) + slack,
    )


def _may_hide(a: _Boxes, b: _Boxes) -> Array:
    """Whether a is not wholly below b, and no side of either rectangle separates the two."""
    turn = a.axis * b.axis.conj()
    cos, sin = abs(turn.real), abs(turn.imag)
    close = a.top >= b.bottom
    for one, other in (a, b), (b, a):
        gap = (other.centre - one.centre) * one.axis.conj()
        close &= abs(gap.real) <= one.half_length + cos * other.half_length + sin * other.half_width
        close &= abs(gap.imag) <= one.half_width + sin * other.half_length + cos * other.half_width
    return np.asarray(close)
