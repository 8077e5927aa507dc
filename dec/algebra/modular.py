"""The Smith form of a dense matrix, by modular arithmetic.

Euclid's steps make the entries of a dense matrix grow to thousands of bits. But its invariant
factors divide every minor of the size of its rank, so they can be found modulo one of those.
"""

from math import gcd

import numpy as np

from dec.algebra.smith import Columns
from dec.arrays.tables import Array


def diagonal_of(columns: Columns) -> list[int]:
    """The entries of a diagonal form of a matrix, one for each unit of its rank."""
    from flint import fmpz_mat

    rows = sorted({i for column in columns.values() for i in column})
    entries = [[column.get(i, 0) for i in rows] for column in columns.values() if column]
    A, rng = fmpz_mat(entries), np.random.default_rng(0)
    rank, modulus, found = A.rank(), 0, 0
    # By Cauchy and Binet, det LAR is a combination of such minors. Chance only keeps the modulus
    # small, and has no say in the result.
    while found < 3 and modulus != 1:
        L, R = (
            rng.integers(-1, 2, shape).tolist() for shape in ((rank, A.nrows()), (A.ncols(), rank))
        )
        determinant = int((fmpz_mat(L) * A * fmpz_mat(R)).det())
        modulus, found = gcd(modulus, determinant), found + bool(determinant)
    return _diagonal_modulo(np.array(entries, object), modulus, rank)


def _diagonal_modulo(A: Array, m: int, count: int) -> list[int]:
    """The greatest common divisors of m with the first `count` invariant factors."""
    A, found = (A % m).astype(np.int64 if m < 2**31 else object), list[int]()
    while len(found) < count and m > 1:
        # Nearly always the first row has a unit, and then the others need no look.
        if not (units := np.argwhere(np.gcd(A[:1], m) == 1)).size:
            units = np.argwhere((divisors := np.gcd(A, m)) == 1)
        if not units.size:
            return found + _without_units(A, m, count - len(found), set(divisors.ravel().tolist()))
        i, j = units[0]
        A = (A - np.outer(A[:, j], A[i] * pow(int(A[i, j]), -1, m) % m)) % m
        A, found = np.delete(np.delete(A, i, axis=0), j, axis=1), [*found, 1]
    return found + [1] * (count - len(found))


def _without_units(A: Array, m: int, count: int, divisors: set[int]) -> list[int]:
    """Either all entries share a factor with m, or they split it into coprime parts."""
    if (common := gcd(*divisors)) > 1:
        return [common * d for d in _diagonal_modulo(A // common, m // common, count)]
    part = min(gcd(m, pow(divisor, m.bit_length(), m)) for divisor in divisors)
    halves = (_diagonal_modulo(A, modulus, count) for modulus in (part, m // part))
    return [a * b for a, b in zip(*halves, strict=True)]
