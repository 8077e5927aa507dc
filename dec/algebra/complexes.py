"""Cochain complexes given by their matrices."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from dec.algebra.integers import is_integral, product_support
from dec.algebra.reduction import Reduction
from dec.arrays import Sparse, frozen_matrix
from dec.errors import DataError


class CochainComplex:
    """The complex C^0 → C^1 → … → C^n with the matrices d_0, …, d_(n-1), dense or sparse.

    The shapes must chain, and d∘d must vanish: exactly for whole numbers, to rounding otherwise.
    """

    def __init__(self, matrices: Iterable[Any]) -> None:
        d = [_as_matrix(matrix, k) for k, matrix in enumerate(matrices)]
        if not d:
            raise DataError("a cochain complex needs at least one matrix: give [d0, d1, ...].")
        for k in range(len(d) - 1):
            _check_composition(d[k + 1], d[k], k)
        self._adopt([d[0].shape[1], *(matrix.shape[0] for matrix in d)], d)

    def _adopt(self, sizes: Sequence[int], matrices: Sequence[Sparse]) -> None:
        """Set up from matrices that are known to form a complex."""
        self._sizes = tuple(int(size) for size in sizes)
        self._d = dict(enumerate(map(frozen_matrix, matrices)))
        self._boundary: dict[int, Sparse] = {}

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of cells in each degree 0..dim."""
        return self._sizes

    @property
    def dim(self) -> int:
        """The highest degree."""
        return len(self._sizes) - 1

    @property
    def euler_characteristic(self) -> int:
        """The alternating sum of the sizes."""
        return sum(self._sizes[0::2]) - sum(self._sizes[1::2])

    def size(self, k: int) -> int:
        """The number of k-cells; zero past either end."""
        return self._sizes[k] if 0 <= k <= self.dim else 0

    def d(self, k: int) -> Sparse:
        """The coboundary C^k → C^(k+1); past either end, an empty matrix of the right shape."""
        if k in self._d:
            return self._d[k]
        return frozen_matrix(sparse.csr_array((self.size(k + 1), self.size(k)), dtype=np.int64))

    def boundary(self, k: int) -> Sparse:
        """The boundary C_k → C_(k-1), the transpose of d_(k-1)."""
        if k not in self._boundary:
            self._boundary[k] = frozen_matrix(self.d(k - 1).T.tocsr())
        return self._boundary[k]

    @property
    def reduction(self) -> Reduction:
        """The elimination of every d, which homology and potentials share."""
        return self._reduction

    @cached_property
    def _reduction(self) -> Reduction:
        degrees = range(self.dim + 1)
        for k in degrees:
            if self.d(k).dtype.kind != "i":
                raise DataError(
                    f"d{k} has entries that are not whole numbers, and topology is computed in "
                    "integers. Scale the basis so that every d is an integer matrix."
                )
        return Reduction([self.d(k) for k in degrees], [self.boundary(k + 1) for k in degrees])

    def matches(self, other: "CochainComplex") -> bool:
        """Whether two complexes have the same matrices, so that their chains can be mixed."""
        return self is other or (
            self.sizes == other.sizes
            and all(a is other.d(k) or not (a - other.d(k)).nnz for k, a in self._d.items())
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}(sizes={self.sizes})"


def _as_matrix(given: Any, k: int) -> Sparse:
    try:
        entries: Any = given if sparse.issparse(given) else np.asarray(given)
        matrix: Sparse = sparse.csr_array(entries, copy=True)
    except (TypeError, ValueError) as error:
        raise DataError(f"d{k} is not a matrix of 64-bit numbers ({error}).") from None
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf" or not np.isfinite(matrix.data).all():
        raise DataError(f"d{k} must be a two-dimensional matrix of finite real numbers.")
    matrix.data = matrix.data.astype(np.int64 if is_integral(matrix.data) else float)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def _check_composition(after: Sparse, before: Sparse, k: int) -> None:
    if after.shape[1] != before.shape[0]:
        raise DataError(
            f"d{k} has {before.shape[0]} rows but d{k + 1} has {after.shape[1]} columns, and both "
            f"count the cells of degree {k + 1}. For boundary matrices, give their transposes."
        )
    if after.dtype.kind == before.dtype.kind == "i":
        wrong = product_support(after, before)
    else:
        after, before = after.astype(float), before.astype(float)
        wrong = abs(after @ before) > 1e-10 * (abs(after) @ abs(before))
    if wrong.nnz:
        row, column = (int(indices[0]) for indices in wrong.nonzero())
        raise DataError(
            f"d{k + 1}∘d{k} is not zero in row {row}, column {column}, so the matrices do not form "
            f"a complex. Check the signs in row {row} of d{k + 1}."
        )
