"""Chains and cochains."""

import numbers
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec.algebra.complexes import CochainComplex
from dec.algebra.integers import SAFE, largest, matrix_entries, row_bound, with_room
from dec.arrays.tables import Array, Sparse, as_array, frozen, unmasked
from dec.arrays.values import Value
from dec.errors import DataError


class _Combination(Value):
    """A number on each k-cell, stored as the cells where it is not zero. Integers stay exact."""

    __array_ufunc__ = None  # lets a NumPy number on the left scale it

    def __init__(self, complex: CochainComplex, degree: int, values: ArrayLike) -> None:
        dense, size = _as_numbers(values), _size(complex, degree)
        if dense.shape != (size,):
            raise DataError(
                f"a {self._noun} of degree {degree} needs one value for each of the "
                f"{size} cells of that degree, not an array of shape {dense.shape}."
            )
        self._adopt(complex, degree, np.arange(len(dense)), dense)

    def _adopt(self, complex: CochainComplex, degree: int, cells: Array, values: Array) -> None:
        kept = values != 0
        self.complex, self.degree = complex, degree
        self.support = frozen(cells[kept])
        self.coefficients = frozen(with_room(values[kept], 1))

    @classmethod
    def on(cls, complex: CochainComplex, degree: int, cells: ArrayLike, values: ArrayLike) -> Self:
        """The sum of the given cells, each times its value. Cells may repeat."""
        listed, terms = as_array(cells), _as_numbers(values)
        if listed.ndim != 1 or terms.shape not in ((), listed.shape):
            raise DataError("give a list of cells, and one value for all or one for each.")
        size = _size(complex, degree)
        if listed.size and (
            listed.dtype.kind not in "iu" or listed.min() < 0 or listed.max() >= size
        ):
            raise DataError(f"the cells of degree {degree} are numbered from 0 to {size - 1}.")
        support, position = np.unique(listed.astype(np.intp), return_inverse=True)
        terms = with_room(terms, len(listed))
        sums = np.zeros(len(support), terms.dtype)
        np.add.at(sums, position, terms)
        combination = cls.__new__(cls)
        combination._adopt(complex, degree, support, sums)
        return combination

    @property
    def values(self) -> Array:
        """The number on every cell, as a dense array."""
        values = np.zeros(self.complex.size(self.degree), self.coefficients.dtype)
        values[self.support] = self.coefficients
        return frozen(values)

    @property
    def _noun(self) -> str:
        return type(self).__name__.lower()

    def _image(self, degree: int, images: Sparse) -> Self:
        """The image under the linear map that takes cell i to row i of `images`."""
        terms = images[self.support].tocoo()
        products = _product(self.coefficients[terms.row], terms.data)
        return self.on(self.complex, degree, terms.col, products)

    def _check_partner(self, other: "_Combination") -> None:
        if other.degree != self.degree:
            raise DataError(
                f"a {self._noun} of degree {self.degree} cannot be combined with a {other._noun} "
                f"of degree {other.degree}: the degrees must be equal."
            )
        self._check_complex(other)

    def _check_complex(self, other: "_Combination") -> None:
        if not self.complex.matches(other.complex):
            raise DataError(
                f"the {self._noun} is on {self.complex} and the {other._noun} on another complex, "
                f"{other.complex}. Build both on the same one."
            )

    def __add__(self, other: Self) -> Self:
        if type(other) is not type(self):
            return NotImplemented
        self._check_partner(other)
        cells = np.concatenate([self.support, other.support])
        values = np.concatenate([self.coefficients, other.coefficients])
        return self.on(self.complex, self.degree, cells, values)

    def __radd__(self, zero: int) -> Self:
        return self if isinstance(zero, int) and zero == 0 else NotImplemented  # for sum()

    def __sub__(self, other: Self) -> Self:
        return self + -other

    def __neg__(self) -> Self:
        return self * -1

    def __mul__(self, factor: float) -> Self:
        if not isinstance(factor, numbers.Real):
            return NotImplemented
        products = _product(self.coefficients, _as_numbers(factor))
        return self.on(self.complex, self.degree, self.support, products)

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Self:
        if not isinstance(divisor, numbers.Real):
            return NotImplemented
        if divisor == 0:
            raise DataError(f"a {self._noun} cannot be divided by zero.")
        values, by = self.coefficients, _as_numbers(divisor).item()
        if isinstance(by, int) and not _is_real([self]):
            values = with_room(values, by)
            if not (values % by).any():
                return self.on(self.complex, self.degree, self.support, values // by)
        return self.on(self.complex, self.degree, self.support, values / by)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, type(self))
            and self.degree == other.degree
            and self.complex.matches(other.complex)
            and np.array_equal(self.support, other.support)
            and np.array_equal(self.coefficients, other.coefficients)
        )

    def __repr__(self) -> str:
        size = self.complex.size(self.degree)
        return (
            f"{type(self).__name__}(degree={self.degree}, on {len(self.support)} of {size} cells)"
        )


class Chain(_Combination):
    """A linear combination of the k-cells of a complex."""

    def boundary(self) -> "Chain":
        """The chain ∂c, of one degree less."""
        return self._image(self.degree - 1, self.complex.narrow_d(self.degree - 1))


class Cochain(_Combination):
    """A linear function on the k-chains of a complex."""

    def d(self) -> "Cochain":
        """The cochain dw, with dw(c) = w(∂c)."""
        return self._image(self.degree + 1, self.complex.narrow_boundary(self.degree + 1))

    def cup(self, other: "Cochain") -> "Cochain":
        """The cup product, with d(a ∪ b) = da ∪ b + (-1)^p a ∪ db for a of degree p."""
        if not isinstance(other, Cochain):
            raise DataError(f"a cup product needs two Cochains, not a {type(other).__name__}.")
        self._check_complex(other)
        K, p, q = self.complex, self.degree, other.degree
        cells, a, b = np.arange(K.size(p + q)), self.values, other.values
        terms = (
            sign * Cochain(K, p + q, _product(a[fronts], b[backs]))
            for sign, fronts, backs in (K.splittings(p, q, cells) if len(a) and len(b) else ())
        )
        return sum(terms, Cochain.on(K, p + q, [], 0))

    def __call__(self, chain: Chain) -> Any:
        """The value on a chain: an exact `int` where both hold integers, otherwise a `float`."""
        if not isinstance(chain, Chain):
            raise DataError(f"a cochain is evaluated on a Chain, not on {type(chain).__name__}.")
        self._check_partner(chain)
        _, mine, its = np.intersect1d(self.support, chain.support, True, return_indices=True)
        terms = _product(self.coefficients[mine], chain.coefficients[its])
        total = with_room(terms, len(terms)).sum()
        return float(total) if terms.dtype.kind == "f" else int(total)


Term = TypeVar("Term", Chain, Cochain)


def stack(rows: Sequence[_Combination], size: int) -> Sparse:
    """The matrix with a row for each chain or cochain. Integers past 64 bits are refused."""
    starts = np.cumsum([0, *(len(row.support) for row in rows)])
    nothing = np.zeros(0, np.int64)
    columns = np.concatenate([nothing, *(row.support for row in rows)])
    entries = np.concatenate([nothing, *(row.coefficients for row in rows)])
    if entries.dtype == object:
        entries = entries.astype(float) if _is_real(rows) else matrix_entries(entries)
    return sparse.csr_array((entries, columns, starts), shape=(len(rows), size))


def combinations(matrix: Sparse, terms: Sequence[Term]) -> list[Term]:
    """The linear combination of the chains or cochains that each row of a matrix gives."""
    if not terms:
        return []
    first = terms[0]
    if matrix.dtype.kind != "f" and _may_wrap(row_bound(matrix), terms):
        return [
            sum((q * term for q, term in zip(row, terms, strict=True) if q), 0 * first)
            for row in matrix.toarray().tolist()
        ]
    rows = matrix @ stack(terms, first.complex.size(first.degree))
    return [
        first.on(first.complex, first.degree, rows.indices[start:end], rows.data[start:end])
        for start, end in pairwise(rows.indptr)
    ]


def pairings(cochains: Sequence[Cochain], chains: Sequence[Chain]) -> Array:
    """The dense matrix of cochains[i](chains[j]), all of one degree. Integers stay exact."""
    shape = len(cochains), len(chains)
    if not all(shape):
        return np.zeros(shape, np.int64)
    longest = max(len(c.support) for c in chains)
    if not _is_real(chains) and _may_wrap(longest * _largest(chains), cochains):
        return with_room(np.array([[w(c) for c in chains] for w in cochains], object), 1)
    size = chains[0].complex.size(chains[0].degree)
    return np.asarray((stack(cochains, size) @ stack(chains, size).T).toarray())


def caps(chain: Chain, cochains: Sequence[Cochain], p: int) -> list[Chain]:
    """For each cochain b, the cap product: the p-chain on which any a is (a ∪ b)(chain)."""
    K = chain.complex
    signs, fronts, backs = zip(*K.splittings(p, chain.degree - p, chain.support), strict=True)
    weights = np.concatenate([sign * chain.coefficients for sign in signs])
    front, back = np.concatenate(fronts), np.concatenate(backs)

    def cap(values: Array) -> Chain:
        met = np.flatnonzero(values)
        return Chain.on(K, p, front[met], _product(weights[met], values[met]))

    return [cap(b.values[back]) for b in cochains]


def _size(complex: CochainComplex, degree: int) -> int:
    if not isinstance(complex, CochainComplex):
        raise DataError(
            f"chains and cochains live on a complex, not on a {type(complex).__name__}. For a "
            "mesh, give `mesh.complex`."
        )
    if not isinstance(degree, int | np.integer):
        raise DataError(f"a degree is a whole number, not {degree!r}.")
    return complex.size(degree)


def _is_real(terms: Sequence[_Combination]) -> bool:
    return any(term.coefficients.dtype.kind == "f" for term in terms)


def _largest(terms: Sequence[_Combination]) -> int:
    return max(largest(term.coefficients) for term in terms)


def _may_wrap(factor: int, terms: Sequence[_Combination]) -> bool:
    """Whether the terms hold integers, and 64 bits are too few for them times the factor."""
    return not _is_real(terms) and max(factor, 1) * max(_largest(terms), 1) >= SAFE


def _product(a: Array, b: Array) -> Array:
    if "f" in (a.dtype.kind, b.dtype.kind):
        return np.asarray(a.astype(float) * b.astype(float))
    return np.asarray(with_room(a, largest(b)) * with_room(b, largest(a)))


def _as_numbers(given: Any) -> Array:
    """An array of floats, of 64-bit integers or, where those are too short, of Python's."""
    try:
        values = np.asarray(unmasked(given, "the array of values"))
        # NumPy turns a list into floats if it holds integers on both sides of 2^63.
        if values.dtype == object or (isinstance(given, list | tuple) and values.dtype.kind == "f"):
            values = np.array(given, object)
            if not all(isinstance(value, numbers.Integral) for value in values.flat):
                values = values.astype(float)
    except (TypeError, ValueError):
        raise DataError("the values of a chain or cochain must be real numbers.") from None
    if values.dtype.kind in "biuO":
        return with_room(values, 1)
    if values.dtype.kind != "f" or not np.isfinite(values).all():
        raise DataError("the values of a chain or cochain must be finite real numbers.")
    return values.astype(float, copy=False)
