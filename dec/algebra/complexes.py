"""Cochain complexes given by their matrices."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec.algebra.integers import is_integral, narrowed, product_support, widened
from dec.algebra.reduction import Reduction
from dec.arrays.tables import (
    Array,
    Sparse,
    adjoint,
    as_array,
    frozen,
    frozen_matrix,
    is_mask,
    mask_of,
    unmasked,
)
from dec.arrays.values import Value
from dec.errors import DataError


class Splitting(NamedTuple):
    """One term of a cup product: (a ∪ b)(cell i) gains sign · a(fronts[i]) · b(backs[i])."""

    sign: int
    fronts: Array
    backs: Array


class Matrices:
    """The matrices d_k of a complex, known to be sound, with all that is derived from them."""

    def __init__(self, sizes: Iterable[int], d: Iterable[Sparse]) -> None:
        self.sizes, self._d = tuple(map(int, sizes)), dict(enumerate(map(frozen_matrix, d)))
        self.derived: dict[tuple[str, int], Sparse] = {}
        self.reduction: Reduction | None = None

    def given(self, k: int) -> Sparse:
        if k in self._d:
            return self._d[k]
        shape = [self.sizes[j] if 0 <= j < len(self.sizes) else 0 for j in (k + 1, k)]
        return frozen_matrix(sparse.csr_array(np.zeros(shape, np.int8)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Matrices, (self.sizes, list(self._d.values()))


class CochainComplex(Value):
    """The complex C^0 → C^1 → … → C^n with the matrices d_0, …, d_(n-1), dense or sparse.

    The shapes must chain, and d∘d must vanish: exactly for whole numbers, to rounding otherwise.
    """

    def __init__(self, matrices: Iterable[Any] | Matrices) -> None:
        if not isinstance(matrices, Matrices):
            d = [_as_matrix(matrix, k) for k, matrix in enumerate(matrices)]
            if not d:
                raise DataError("a cochain complex needs at least one matrix: give [d0, d1, ...].")
            for k in range(len(d) - 1):
                _check_composition(d[k + 1], d[k], k)
            matrices = Matrices([d[0].shape[1], *(matrix.shape[0] for matrix in d)], d)
        self._matrices = matrices

    @property
    def matrices(self) -> Matrices:
        """What the complex is made of. Complexes that share this share their work."""
        return self._matrices

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of cells in each degree 0..dim."""
        return self.matrices.sizes

    @property
    def dim(self) -> int:
        """The highest degree."""
        return len(self.sizes) - 1

    @property
    def euler_characteristic(self) -> int:
        """The alternating sum of the sizes."""
        return sum(self.sizes[0::2]) - sum(self.sizes[1::2])

    def size(self, k: int) -> int:
        """The number of k-cells; zero past either end."""
        return self.sizes[k] if 0 <= k <= self.dim else 0

    def d(self, k: int) -> Sparse:
        """The coboundary C^k → C^(k+1); past either end, an empty matrix of the right shape."""
        return self._kept("d", k, lambda: widened(self.matrices.given(k)))

    def boundary(self, k: int) -> Sparse:
        """The boundary C_k → C_(k-1), the conjugate transpose of d_(k-1)."""
        return self._kept("boundary", k, lambda: widened(self.narrow_boundary(k)))

    def narrow_d(self, k: int) -> Sparse:
        """`d(k)` in a quarter of the memory: its entries may be bytes, so products may wrap."""
        return self._kept("narrow d", k, lambda: narrowed(self.matrices.given(k)))

    def narrow_boundary(self, k: int) -> Sparse:
        """The same for `boundary(k)`."""
        return self._kept("narrow boundary", k, lambda: adjoint(self.narrow_d(k - 1)).tocsr())

    def _kept(self, name: str, k: int, derive: Callable[[], Sparse]) -> Sparse:
        if (name, k) not in (derived := self.matrices.derived):
            derived[name, k] = frozen_matrix(derive())
        return derived[name, k]

    @cached_property
    def boundary_facets(self) -> Array:
        """The numbers of the (dim - 1)-cells that belong to one top cell only."""
        return frozen(np.flatnonzero(np.diff(self.narrow_boundary(self.dim).indptr) == 1))

    def mask(self, k: int, cells: ArrayLike) -> Array:
        """Some k-cells, given by their numbers or as a mask, as a mask."""
        given, size = as_array(cells), self.size(k)
        if is_mask(given, size):
            return given.astype(bool)
        if given.ndim != 1 or (
            given.size and (given.dtype.kind not in "iu" or given.min() < 0 or given.max() >= size)
        ):
            raise DataError(
                f"give the cells of degree {k} as a list of numbers from 0 to {size - 1}, or as a "
                f"mask of length {size}."
                if size
                else f"{self} has no cells of degree {k}."
            )
        return mask_of(given.astype(np.intp, copy=False), size)

    def closure(self, k: int, cells: ArrayLike) -> list[Array]:
        """For each degree 0..dim, the mask of the faces of the given k-cells."""
        masks = {k: self.mask(k, cells)}
        for j in range(k - 1, -1, -1):
            masks[j] = mask_of(self.narrow_d(j)[np.flatnonzero(masks[j + 1])].indices, self.size(j))
        return [masks.get(j, np.zeros(size, bool)) for j, size in enumerate(self.sizes)]

    def splittings(self, p: int, q: int, cells: Array) -> list[Splitting]:
        """The ways to split the given (p + q)-cells into a front p-face and a back q-face."""
        raise DataError(
            f"matrices alone do not define a cup product, and {self} has no more. Build the "
            "cochains on a SimplicialComplex, a CubicalComplex or `mesh.complex`."
        )

    @property
    def reduction(self) -> Reduction:
        """The elimination of every d, which homology and potentials share."""
        if (matrices := self.matrices).reduction is None:
            self.require_integers()
            degrees = range(self.dim + 1)
            matrices.reduction = Reduction(
                [self.narrow_d(k) for k in degrees], [self.narrow_boundary(k + 1) for k in degrees]
            )
        return matrices.reduction

    def require_integers(self) -> None:
        """Refuse a complex whose matrices do not hold whole numbers."""
        for k in range(self.dim):
            if self.matrices.given(k).dtype.kind != "i":
                raise DataError(
                    f"d{k} has entries that are not whole numbers, and topology is computed in "
                    "integers. Scale the basis so that every d is an integer matrix. Its entries "
                    "must be below 2^63, or below 2^53 if they are given as floats."
                )

    def matches(self, other: "CochainComplex") -> bool:
        """Whether two complexes have the same matrices, so that their chains can be mixed."""
        return self is other or (
            self.sizes == other.sizes
            and all(
                self.matrices.given(k) is other.matrices.given(k)
                or not (self.d(k) - other.d(k)).nnz
                for k in range(self.dim)
            )
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}(sizes={self.sizes})"


def _as_matrix(given: Any, k: int) -> Sparse:
    try:
        entries: Any = given if sparse.issparse(given) else np.asarray(unmasked(given, f"d{k}"))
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
