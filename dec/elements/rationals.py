"""Linear algebra on small arrays of fractions."""

from fractions import Fraction
from math import lcm

import numpy as np

from dec.arrays.tables import Array

_numerators = np.frompyfunc(lambda q: q.numerator, 1, 1)
_denominators = np.frompyfunc(lambda q: q.denominator, 1, 1)


def fractions(numerators: Array, denominators: Array | int) -> Array:
    """Quotients, entry by entry."""
    return np.asarray(np.frompyfunc(Fraction, 2, 1)(numerators, np.asarray(denominators, object)))


def _cleared(A: Array) -> tuple[Array, Array]:
    """A matrix as integers, and a denominator for each row."""
    denominators = _denominators(A)
    common = np.array([lcm(*row) for row in denominators], object)
    return _numerators(A) * (common[:, None] // denominators), common


def product(A: Array, B: Array) -> Array:
    """A @ B. The sums are taken in integers, which is many times faster than in fractions."""
    (a, rows), (b, columns) = _cleared(A), _cleared(B.T)
    return fractions(a @ b.T, np.outer(rows, columns))


def orthogonalised(gram: Array) -> tuple[Array, Array]:
    """Gram and Schmidt's process on vectors with the given inner products.

    Gives the new vectors as rows of coefficients, and the square of each. A vector that depends on
    the earlier ones has the square zero. This is Gauss's elimination on rows of integers.
    """
    size = len(gram)
    rows = _cleared(np.hstack([gram, np.eye(size, dtype=object)]))[0]
    for i in range(size):
        later = i + 1 + np.flatnonzero(rows[i + 1 :, i])
        combined = rows[i, i] * rows[later] - rows[later, i, None] * rows[i]
        rows[later] = combined // np.gcd.reduce(combined, axis=1, keepdims=True)
    scales = rows[:, size:].diagonal()
    return fractions(rows[:, size:], scales[:, None]), fractions(rows.diagonal(), scales)
