"""The sign of a 3 × 3 determinant of differences of points, which rounding cannot change."""

from typing import TypeAlias

import numpy as np

from dec.arrays.tables import Array

Arrow: TypeAlias = tuple[Array, Array]
"""The exact vectors from some points to others. Each is an array (N, 3), or one point for all."""

ORIGIN = np.zeros(3)

# A term of the determinant passes through eight roundings of 2^-53 each. This is twice that.
_ROUNDING = 2.0**-49
_UNDERFLOW = 1e-300
_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


def handedness(u: Arrow, v: Arrow, w: Arrow) -> Array:
    """The sign of det(u, v, w): in floating point where that is sure, and else in integers."""
    points = np.broadcast_arrays(*u, *v, *w)
    with np.errstate(all="ignore"):  # an overflow leaves the sign unsure
        a, b, c = (_near_one(head - tail) for tail, head in (u, v, w))
        plus, minus = _terms(a, b, c)
        value = (plus - minus).sum(axis=1)
        sure = abs(value) > _ROUNDING * (abs(plus) + abs(minus)).sum(axis=1) + _UNDERFLOW
    signs = np.where(value > 0, 1, -1)
    if not sure.all():
        exact = _as_integers(np.stack([p[~sure] for p in points]))
        plus, minus = _terms(*(exact[1::2] - exact[0::2]))
        signs[~sure] = np.sign((plus - minus).sum(axis=1))
    return signs


def _terms(a: Array, b: Array, c: Array) -> tuple[Array, Array]:
    return a * b[..., _NEXT] * c[..., _LAST], a * b[..., _LAST] * c[..., _NEXT]


def _near_one(vectors: Array) -> Array:
    """Each vector times a power of two, so that products of three stay in range."""
    exponents = np.frexp(abs(vectors).max(axis=-1, keepdims=True))[1]
    return np.asarray(np.ldexp(vectors, -exponents))


def _as_integers(points: Array) -> Array:
    """The points (6, N, 3) in Python's integers, each set of six in a unit of its own."""
    fractions, exponents = np.frexp(points)
    shifts = exponents - exponents.min(axis=(0, 2), keepdims=True)
    return np.asarray(np.ldexp(fractions, 53).astype(np.int64).astype(object) << shifts)
