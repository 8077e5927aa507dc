"""Gauss–Seidel sweeps on a symmetric matrix K = L + D + Lᵀ, of which they read L alone.

A sweep is bound by the speed of memory. So each entry of L serves twice when it is read: for its
row, and for its column.
"""

import numpy as np

from dec.arrays.jit import compiled
from dec.arrays.tables import Array, Sparse, ratio
from dec.solvers.protocol import Preconditioner


class GaussSeidel:
    """Sweeps on one matrix. A row with a zero on the diagonal is passed over."""

    def __init__(self, K: Sparse) -> None:
        size = K.shape[0]
        below = K.indices < np.repeat(np.arange(size, dtype=K.indices.dtype), np.diff(K.indptr))
        entries = np.flatnonzero(below)
        # Unsigned indices spare the compiled loops a test for negative ones.
        starts = np.searchsorted(entries, K.indptr).astype(np.uint64)
        self._L = starts, K.indices[entries].astype(np.uint32), K.data[entries].astype(float)
        self._inverse = ratio(np.ones(1), K.diagonal())

    def around(self, correct: Preconditioner) -> Preconditioner:
        """A forward sweep, a correction for what it leaves, and a backward sweep."""

        def precondition(r: Array) -> Array:
            x, left = np.empty(len(r)), r.astype(float)
            _forward(*self._L, self._inverse, left, x)
            x += correct(left)
            _backward(*self._L, self._inverse, r.astype(float), x)
            return x

        return precondition


@compiled
def _forward(starts: Array, columns: Array, L: Array, inverse: Array, r: Array, x: Array) -> None:
    """Solve (D + L) x = r, and leave r - K x in r."""
    for i in range(len(x)):
        rest = r[i]
        for entry in range(starts[i], starts[i + 1]):
            rest -= L[entry] * x[columns[entry]]
        x[i] = value = rest * inverse[i]
        r[i] = 0.0 if inverse[i] else rest
        for entry in range(starts[i], starts[i + 1]):
            r[columns[entry]] -= L[entry] * value


@compiled
def _backward(starts: Array, columns: Array, L: Array, inverse: Array, r: Array, x: Array) -> None:
    """Replace x by the z with (D + Lᵀ) z = r - L x. This uses up r."""
    for i in range(len(x) - 1, -1, -1):
        rest = r[i]
        for entry in range(starts[i], starts[i + 1]):
            rest -= L[entry] * x[columns[entry]]
        x[i] = value = rest * inverse[i] if inverse[i] else x[i]
        for entry in range(starts[i], starts[i + 1]):
            r[columns[entry]] -= L[entry] * value
