"""The signed crossings of two sets of segments, each an array (N, 2, 3), in exact arithmetic."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from dec import DataError
from dec.arrays.tables import Array
from dec.errors import place
from topology.linking.predicates import ORIGIN, handedness
from topology.linking.shadows import candidates, clearest_view


def crossings(
    a: Array, b: Array, view: Array | None = None
) -> Iterator[tuple[Array, Array, Array]]:
    """Blocks of (i, j, sign), for each a[i] that passes over b[j]. Segments that meet are refused.

    Over two cycles, the signs add up to the linking number. Where the shadow of an end falls on the
    other shadow, b counts as moved by (ε, ε², ε³), which changes no linking number. The parts of a
    cycle may be given in turn, but then all need the same `view`.
    """
    if not len(a) or not len(b):
        return
    view = clearest_view(a, b) if view is None else view
    for i, j in candidates(a, b, view):
        sides = _sides(a[i], b[j], view)
        touch = _straddle(sides)
        i, j, sides = i[touch], j[touch], sides[:, touch]
        (p, q), (r, s) = a[i].swapaxes(0, 1), b[j].swapaxes(0, 1)
        twist = handedness((r, p), (p, q), (r, s))
        _refuse_contact(a[i[twist == 0]], b[j[twist == 0]])

        for axis in np.eye(3):
            tied = ~sides.all(axis=0)
            of_a, of_b = (
                handedness((x[tied], y[tied]), (ORIGIN, axis), (ORIGIN, view))
                for x, y in ((p, q), (s, r))
            )
            sides[:, tied] = np.where(sides[:, tied], sides[:, tied], [of_a, of_a, of_b, of_b])
        # At a crossing sides[1] is the turn from a to b, and the twist has its sign if a is above.
        over = (sides[0] != sides[1]) & (sides[2] != sides[3]) & (sides[1] == twist)
        yield i[over], j[over], twist[over]


def _sides(a: Array, b: Array, view: Array) -> Array:
    """Four rows: the side of a's shadow on which each end of b lies, and then the reverse."""
    return np.array(
        [
            handedness((line[:, 0], line[:, 1]), (line[:, 0], other[:, end]), (ORIGIN, view))
            for line, other in ((a, b), (b, a))
            for end in (0, 1)
        ]
    )


def _straddle(sides: Array) -> Array:
    """Whether the shadows touch, or lie in one line."""
    return np.asarray((sides[0] * sides[1] <= 0) & (sides[2] * sides[3] <= 0))


def _refuse_contact(a: Array, b: Array) -> None:
    """Two segments in a plane meet if their boxes do, and their shadows along all three axes."""
    low, high = np.maximum(a.min(axis=1), b.min(axis=1)), np.minimum(a.max(axis=1), b.max(axis=1))
    meet = (low <= high).all(axis=1)
    for axis in np.eye(3):
        meet[meet] = _straddle(_sides(a[meet], b[meet], axis))
    if meet.any():
        first = meet.argmax()
        raise DataError(
            f"the curves meet at {place(_common_point(a[first], b[first]))}, so they have no "
            "linking number. Move one of them off the other there."
        )


def _common_point(a: Array, b: Array) -> Array:
    """A point of two segments that meet."""
    p, q, r, s = np.frompyfunc(Fraction, 1, 1)(np.concatenate([a, b]))
    normal = np.cross(q - p, s - r)
    if normal.any():
        t = np.cross(r - p, s - r) @ normal / (normal @ normal)
        return np.array(p + t * (q - p), float)
    # Along a line, the order of the coordinates is the order of the points.
    return np.array(max(min(a.tolist()), min(b.tolist())))
