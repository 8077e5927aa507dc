"""Array types, and the few operations on them that NumPy and SciPy lack."""

import numbers
import sys
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from dec.errors import DataError, counted

Array: TypeAlias = NDArray[Any]
Sparse: TypeAlias = sparse.csr_array

BLOCK = 2**18
"""So many numbers stay in cache."""


def unmasked(given: Any, what: str = "the array") -> Any:
    """What a user gave, unless it has masked entries: NumPy would use what lies under the mask."""
    parts = given if isinstance(given, list | tuple) and len(given) < 100 else [given]
    hidden = sum(
        int(np.sum(p.mask)) for p in parts if isinstance(p, np.ndarray) and hasattr(p, "mask")
    )
    if hidden:
        raise DataError(
            f"{what} has {counted(hidden, 'masked value')}. Say what stands in their place with "
            "array.filled(value), or leave them out."
        )
    return given


def as_array(given: ArrayLike, what: str = "the array") -> Array:
    """An array. Rows of unequal length give one of no dimension, for the caller to refuse."""
    try:
        return np.asarray(unmasked(given, what))
    except ValueError:
        return np.array(None)


def as_real(given: Any, what: str) -> Array:
    """A new array of floats. A mask or an imaginary part is refused, where NumPy would drop it."""
    values = np.asarray(unmasked(given, what))
    if values.dtype.kind == "c" and values.imag.any():
        raise DataError(
            f"{what} must be real, and not complex. For points x + iy of the plane, give "
            "np.column_stack([z.real, z.imag])."
        )
    return np.array(values.real, float, order="C")


def is_mask(given: Array, size: int) -> bool:
    """Whether an array has a truth value for each of `size` items.

    Zeros and ones count as those, unless they could be a list of distinct numbers.
    """
    if given.shape != (size,) or given.dtype.kind not in "iu":
        return given.shape == (size,) and given.dtype == bool
    return size > 1 and 0 <= given.min() <= given.max() <= 1 and (size > 2 or given[0] == given[1])


def frozen(array: Array) -> Array:
    """The array itself, made read-only."""
    array.flags.writeable = False
    return array


def frozen_matrix(matrix: Sparse) -> Sparse:
    """The matrix itself, in canonical form and read-only. A copy of another type shares indices."""
    matrix.sum_duplicates()
    for array in matrix.data, matrix.indices, matrix.indptr:
        frozen(array)
    return matrix


def index_type(largest: int) -> type[np.signedinteger[Any]]:
    """The narrower of SciPy's two index types that can hold a number."""
    return np.int32 if largest < 2**31 else np.int64


def unsigned(indices: Array) -> Array:
    """A view for compiled loops, which then do not test each index for counting from the end."""
    return indices.view(np.uint32) if indices.dtype == np.int32 else indices


def table_matrix(table: Array, entries: Array | float, width: int) -> Sparse:
    """The matrix whose row i has `entries` in the columns `table[i]`."""
    count, length = table.shape
    index = index_type(max(table.size, width))
    data = np.asarray(entries)
    if data.ndim == 1 and len(data) == length:  # NumPy is slow to copy a short row
        data = np.tile(np.tile(data, 64), -(-count // 64))[: table.size]
    else:
        data = np.broadcast_to(data, table.shape).flatten()
    starts = length * np.arange(count + 1, dtype=index)
    return sparse.csr_array((data, table.astype(index).ravel(), starts), shape=(count, width))


def rows_of(table: Array, which: Array | slice) -> Array:
    """table[which]. For a list of rows, `take` is several times faster than indexing."""
    if isinstance(which, np.ndarray) and which.dtype.kind == "i":
        return table.take(which, axis=0)
    return table[which]


def mask_of(indices: Array, size: int) -> Array:
    """The boolean array of a given size that is true at the indices."""
    mask = np.zeros(size, bool)
    mask[indices] = True
    return mask


def is_number(value: Any) -> bool:
    """Whether a value is one finite real number, and no truth value."""
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return is_real and -sys.float_info.max <= value <= sys.float_info.max


def is_scalar(value: Any) -> bool:
    """Whether a value is one finite number, real or complex."""
    return (
        isinstance(value, numbers.Complex)
        and not isinstance(value, bool)
        and (is_number(value.real) and is_number(value.imag))
    )


def inexact(values: Array) -> Array:
    """The values in double precision, and complex only if they are."""
    return values.astype(complex if values.dtype.kind == "c" else float, copy=False)


def scattered(total: Array, places: Array, terms: Array) -> Array:
    """`total` with terms added at their places: the same array, unless it turns complex."""
    total = total.astype(np.result_type(total, terms), copy=False)
    np.add.at(total, places.ravel(), terms.ravel())
    return total


def adjoint(A: Sparse) -> Sparse:
    """The conjugate transpose, which for a real matrix is a view."""
    return cast(Sparse, A.T.conj() if A.dtype.kind == "c" else A.T)


def ratio(a: Array, b: Array) -> Array:
    """a / b, and zero where b is zero."""
    zeros = np.zeros(np.broadcast(a, b).shape, np.result_type(a, b, float))
    return np.asarray(np.divide(a, b, out=zeros, where=b != 0))


def products(A: Array, B: Array) -> Array:
    """A @ B for stacks of tiny matrices. It is fast where the stack's axis is last in memory."""
    return np.asarray(np.einsum("...ij,...jk->...ik", A, B))


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """Where each distinct row first stands, ascending, and each row's place in that list."""
    order = np.lexsort(rows.T)
    is_new = np.ones(len(rows), bool)
    is_new[1:] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
    first = np.empty_like(order)
    first[order] = order[is_new][np.cumsum(is_new) - 1]
    is_first = first == np.arange(len(rows))
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[first]


def blocks(count: int, cost: int = 1) -> Iterator[slice]:
    """Slices of range(count), short enough that `cost` numbers for each item stay in cache."""
    step = max(1, BLOCK // max(cost, 1))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


@cache
def subsets(n: int, k: int) -> Array:
    """The k-subsets of range(n) as ascending rows, in lexicographic order."""
    rows = list(combinations(range(n), k))
    return frozen(np.array(rows, np.intp).reshape(len(rows), k))


@cache
def subsets_less_one(n: int, k: int) -> Array:
    """Entry (i, j) is the row of `subsets(n, k - 1)` left when subset i loses its member j."""
    row = {subset: i for i, subset in enumerate(combinations(range(n), k - 1))}
    table = [[row[s[:j] + s[j + 1 :]] for j in range(k)] for s in combinations(range(n), k)]
    return frozen(np.array(table, np.intp).reshape(-1, k))


@cache
def faces_within(n: int, m: int, k: int) -> Array:
    """For each m-face of the n-simplex, the numbers of its k-faces. Both go lexicographically."""
    number = {face: i for i, face in enumerate(combinations(range(n + 1), k + 1))}
    faces = combinations(range(n + 1), m + 1)
    return frozen(np.array([[number[s] for s in combinations(f, k + 1)] for f in faces], np.intp))
