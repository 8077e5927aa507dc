"""Integer arithmetic on arrays that never wraps: past 64 bits it moves to Python's integers."""

from typing import Any

import numpy as np
from scipy import sparse

from dec.arrays.tables import Array, Sparse, frozen_matrix
from dec.errors import DataError

SAFE = 2**62


def is_integral(values: Array) -> bool:
    """Whether all values are whole numbers that their type and int64 both hold exactly."""
    if values.dtype.kind == "f":
        return bool(((values == np.rint(values)) & (abs(values) < 2.0**53)).all())
    return largest(values) < 2**63


def largest(values: Array) -> int:
    """The greatest magnitude among integers."""
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def with_room(values: Array, factor: int) -> Array:
    """The values in a type that can hold them multiplied by `factor`."""
    if values.dtype.kind == "f":
        return values
    fits = max(largest(values), 1) * max(abs(factor), 1) < SAFE
    return values.astype(np.int64 if fits else object, copy=False)


def matrix_entries(values: Array) -> Array:
    """Integers in the type that SciPy's matrices hold. Longer ones are refused."""
    if not is_integral(values):
        raise DataError(
            f"an integer of {largest(values).bit_length()} bits does not fit a sparse matrix. "
            "Work with the chains and cochains themselves, whose integers have no bound."
        )
    return values.astype(np.int64, copy=False)


def narrowed(matrix: Sparse) -> Sparse:
    """An integer matrix with entries of one byte, if they fit. It shares its indices."""
    fits = matrix.dtype == np.int64 and largest(matrix.data) < 2**7
    return _retyped(matrix, np.int8) if fits else matrix


def widened(matrix: Sparse) -> Sparse:
    """The reverse of `narrowed`: products of bytes would wrap."""
    return _retyped(matrix, np.int64) if matrix.dtype == np.int8 else matrix


def _retyped(matrix: Sparse, entry: type[np.integer[Any]]) -> Sparse:
    arrays = matrix.data.astype(entry), matrix.indices, matrix.indptr
    return frozen_matrix(sparse.csr_array(arrays, matrix.shape))


def row_bound(matrix: Sparse) -> int:
    """A bound on the factor by which an integer matrix can enlarge a vector's greatest entry."""
    return largest(matrix.data) * largest(np.diff(matrix.indptr))


def product_support(A: Sparse, B: Sparse) -> Sparse:
    """A matrix with an entry wherever the product of two integer matrices is not zero.

    SciPy's product is right modulo 2^64. Where the true one could be larger, it is also taken
    modulo primes, until all the moduli together exceed it.
    """
    support = sparse.csr_array(A @ B, dtype=bool)
    covered, prime, bound = 2**64, 2**15, row_bound(A) * largest(B.data)
    while covered <= bound:
        from sympy import nextprime

        prime = int(nextprime(prime))
        support += _modulo(_modulo(A, prime) @ _modulo(B, prime), prime).astype(bool)
        covered *= prime
    support.eliminate_zeros()
    return support


def _modulo(matrix: Sparse, prime: int) -> Sparse:
    matrix = matrix.copy()
    matrix.data %= prime
    return matrix
