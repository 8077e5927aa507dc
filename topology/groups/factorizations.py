"""The QR and Smith factorizations of small dense matrices, in unbounded integers.

These serve `integer-qr` alone. That method checks `reduction`, so the two share no arithmetic.
"""

from typing import NamedTuple

import numpy as np

from dec import DataError
from dec.algebra.integers import largest
from dec.arrays.tables import Array

_bits = np.frompyfunc(int.bit_length, 1, 1)
_NEVER = np.iinfo(np.int32).max

MOST_WORK = 3 * 10**8
"""About how many 64-bit words a factorization may handle. This keeps it to seconds."""


class RowOperations:
    """Changes a matrix A in place to Q A. The rows of `inverse` are the columns of Q⁻¹."""

    def __init__(self, matrix: Array) -> None:
        self.matrix = matrix
        self.Q, self.inverse = np.eye(len(matrix), dtype=object), np.eye(len(matrix), dtype=object)
        self._work = 0

    def subtract(self, rows: Array, multiples: Array, i: int) -> None:
        """Take multiples of row i from other rows."""
        for M in self.matrix, self.Q:
            columns = np.flatnonzero(M[i])
            M[np.ix_(rows, columns)] -= np.outer(multiples, M[i, columns])
        self.inverse[i] += multiples @ self.inverse[rows]
        longest = max(largest(M[i]) for M in (self.matrix, self.Q, self.inverse))
        self._work += len(rows) * len(self.Q) * (1 + longest.bit_length() // 64)
        if self._work > MOST_WORK:
            raise DataError(
                'the entries in "integer-qr" have grown too many and too long, as huge torsion '
                'makes them. Use method="reduction", which factorizes a far smaller matrix.'
            )

    def divide(self, rows: Array, i: int, j: int) -> bool:
        """Euclid's step: leave in column j of `rows` the least remainders by the entry (i, j).

        Returns whether those all vanish.
        """
        column = self.matrix[:, j]
        rows = rows[(column[rows] != 0) & (rows != i)]
        self.subtract(rows, (2 * column[rows] + column[i]) // (2 * column[i]), i)
        return not column[rows].any()


class QR(NamedTuple):
    """Q A[:, order] is R above rows of zeros. R is upper triangular, with no zero on its diagonal.

    Q is unimodular, and the rows of `inverse` are the columns of Q⁻¹.
    """

    Q: Array
    inverse: Array
    R: Array
    order: Array


def qr(A: Array) -> QR:
    """The procedure of Rapetti, Dubois and Bossavit, §8.1, with Euclid's steps in place of π_1.

    The paper takes the columns as they come. Here the pivot is always a shortest entry, in as
    sparse a column and row as can be, for otherwise the entries outgrow all use.
    """
    steps = RowOperations(A.copy())
    R, pivot_rows, pivot_columns = steps.matrix, [], []
    bits = np.zeros(A.shape, np.int32)  # the length of each entry, in the rows that have no pivot
    bits[A != 0] = _bits(A[A != 0])
    costs = _costs(bits)
    while np.isfinite(costs).any():
        j = int(costs.argmin())
        met = np.flatnonzero(bits[:, j])
        shortest = met[bits[met, j] == bits[met, j].min()]
        i = int(shortest[bits[shortest].sum(axis=1).argmin()])
        changed = np.flatnonzero(bits[i])
        is_cleared = steps.divide(met, i, j)
        bits[np.ix_(met, changed)] = _bits(R[np.ix_(met, changed)])
        if is_cleared:
            pivot_rows.append(i)
            pivot_columns.append(j)
            bits[i] = 0
        costs[changed] = _costs(bits[:, changed])
    rows, order = _first(pivot_rows, A.shape[0]), _first(pivot_columns, A.shape[1])
    return QR(steps.Q[rows], steps.inverse[rows], R[pivot_rows][:, order], order)


def _costs(bits: Array) -> Array:
    """Ranks columns by their shortest entry, and then by the length of all. Empty ones are last."""
    total = bits.sum(axis=0)
    shortest = bits.min(axis=0, where=bits > 0, initial=_NEVER)
    return np.where(total > 0, shortest + total / (total + 1), np.inf)


def _first(chosen: list[int], size: int) -> Array:
    """range(size), with the chosen numbers moved to the front."""
    return np.concatenate([np.array(chosen, int), np.setdiff1d(np.arange(size), chosen)])


class Smith(NamedTuple):
    """left A rightᵀ is diagonal, and each of its positive `factors` divides the next.

    `left` is unimodular, and the rows of `inverse` are the columns of its inverse.
    """

    left: Array
    inverse: Array
    factors: Array
    right: Array


def smith(A: Array) -> Smith:
    """The Smith form of a matrix with independent rows, by Euclid's steps from both sides."""
    D = A.copy()
    by_rows, by_columns = RowOperations(D), RowOperations(D.T)
    rows, columns, done = np.arange(A.shape[0]), np.arange(A.shape[1]), []
    while len(rows):
        rest = D[np.ix_(rows, columns)]
        at = np.argwhere(rest)[abs(rest[rest != 0]).argmin()]
        i, j = int(rows[at[0]]), int(columns[at[1]])
        while by_rows.divide(rows, i, j) & by_columns.divide(columns, j, i):
            undivided = rows[(D[np.ix_(rows, columns)] % D[i, j] != 0).any(axis=1)]
            if not len(undivided):
                done.append((i, j))
                rows, columns = rows[rows != i], columns[columns != j]
                break
            by_rows.subtract(np.array([i]), np.array([1], object), undivided[0])
    rows, columns = np.array(done, int).reshape(-1, 2).T
    right = np.sign(D[rows, columns])[:, None] * by_columns.Q[columns]
    return Smith(by_rows.Q[rows], by_rows.inverse[rows], abs(D[rows, columns]), right)


def product(A: Array, B: Array) -> Array:
    """A @ B, at the cost of the entries of A that are not zero."""
    result = np.zeros((len(A), B.shape[1]), object)
    for row, factors in zip(result, A, strict=True):
        used = np.flatnonzero(factors)
        row += factors[used] @ B[used]
    return result
