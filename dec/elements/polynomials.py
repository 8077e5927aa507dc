"""Polynomial differential forms on the reference simplex, with exact coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations_with_replacement
from math import comb, factorial, prod

import numpy as np

from dec.algebra.exterior import minors, wedge_table
from dec.arrays.tables import Array, frozen, subsets, subsets_less_one
from dec.elements.rationals import fractions, product


@dataclass(frozen=True, eq=False)
class Polynomials:
    """Some k-forms on the n-simplex, homogeneous of one degree in its barycentric coordinates.

    `coefficients[i, a, I]` is that of λ^α dλ_I in form i. α is row a of `exponents(n, degree)`,
    and I runs over the k-subsets of 1..n.
    """

    n: int
    k: int
    degree: int
    coefficients: Array

    @classmethod
    def joined(cls, parts: Sequence["Polynomials"]) -> "Polynomials":
        """The forms of several lists in one."""
        degree = max(part.degree for part in parts)
        coefficients = np.concatenate([part.elevated(degree).coefficients for part in parts])
        return cls(parts[0].n, parts[0].k, degree, coefficients)

    def __len__(self) -> int:
        return len(self.coefficients)

    def __getitem__(self, which: Array | slice) -> "Polynomials":
        return Polynomials(self.n, self.k, self.degree, self.coefficients[which])

    def combined(self, matrix: Array) -> "Polynomials":
        """The linear combination that each row of a matrix gives."""
        shape = len(matrix), *self.coefficients.shape[1:]
        return Polynomials(self.n, self.k, self.degree, product(matrix, self._rows).reshape(shape))

    def elevated(self, degree: int) -> "Polynomials":
        """The same forms, multiplied by Σλ = 1 until they have a higher degree."""
        if degree == self.degree:
            return self
        raised = _zeros(len(self), self.n, self.k, self.degree + 1)
        for places in _times_coordinate(self.n, self.degree):
            raised[:, places] += self.coefficients
        return Polynomials(self.n, self.k, self.degree + 1, raised).elevated(degree)

    def d(self) -> "Polynomials":
        """The exterior derivatives, Σ_i ∂ω/∂λ_i dλ_i."""
        n, k, degree = self.n, self.k, self.degree
        dλ_wedge = np.tensordot(differentials(n, 1), wedge_table(n, 1, k).astype(object), 1)
        result = _zeros(len(self), n, k + 1, degree - 1)
        for i, places in enumerate(_times_coordinate(n, degree - 1)):
            powers = exponents(n, degree)[places, i, None].astype(object)
            result += (powers * self.coefficients[:, places]) @ dλ_wedge[i]
        return Polynomials(n, k + 1, degree - 1, result)

    def mapped(self, k: int, matrix: Array) -> "Polynomials":
        """The k-forms whose components are these, times a constant matrix."""
        return Polynomials(self.n, k, self.degree, self.coefficients @ matrix.astype(object))

    def means(self, other: "Polynomials") -> Array:
        """The mean over the simplex of Σ_I a_I b_I, for each form a here and b in the other."""
        count, monomials, components = other.coefficients.shape
        weights = _monomial_means(self.n, self.degree, other.degree)
        by_monomial = other.coefficients.swapaxes(0, 1).reshape(monomials, count * components)
        duals = product(weights, by_monomial).reshape(len(weights), count, components)
        return product(self._rows, duals.swapaxes(1, 2).reshape(len(weights) * components, count))

    def inner(self, other: "Polynomials") -> Array:
        """The L2 inner products on a regular simplex, up to a factor."""
        metric = (self.n + 1) * np.eye(self.n, dtype=int) - 1
        return self.means(other.mapped(self.k, minors(metric[None], self.k)[0].astype(int)))

    @cached_property
    def table(self) -> Array:
        """The coefficients as floating-point numbers."""
        return frozen(self.coefficients.astype(float))

    def monomials(self, λ: Array) -> Array:
        """The value of each λ^α at points (..., n + 1)."""
        if self.degree == 1:
            return λ
        values = np.ones((*λ.shape[:-1], self.coefficients.shape[1]))
        for factor in _factors(self.n, self.degree).T:
            values *= λ[..., factor]
        return values

    def __call__(self, λ: Array) -> Array:
        """The components at points (..., n + 1), as (..., form, component)."""
        return np.tensordot(self.monomials(λ), self.table, (-1, 1))

    @property
    def _rows(self) -> Array:
        return self.coefficients.reshape(len(self), prod(self.coefficients.shape[1:]))


def complete_basis(n: int, k: int, r: int) -> Polynomials:
    """A basis of P_r Λ^k: every λ^α dλ_I."""
    shape = len(exponents(n, r)), comb(n, k)
    return Polynomials(n, k, r, np.eye(prod(shape), dtype=object).reshape(-1, *shape))


@cache
def trimmed_basis(n: int, k: int, r: int) -> tuple[Polynomials, list[tuple[int, ...]]]:
    """A basis of P_r^- Λ^k, and the face to which each form belongs.

    This is the geometric decomposition of Arnold, Falk and Winther. The forms are λ^α φ_σ, with
    Whitney's form φ_σ of a k-face σ, |α| = r - 1, and no factor λ_i for i below σ. A form has no
    trace on a face that lacks one of its vertices, and its formula is the same in any dimension.
    """
    σ, factors = subsets(n + 1, k + 1), _factors(n, r - 1)
    face, a = np.nonzero(σ[:, :1] <= factors.min(axis=1, initial=n))
    forms = _zeros(len(face), n, k, r)
    for j, others in enumerate(subsets_less_one(n + 1, k + 1).T):
        places = _times_coordinate(n, r - 1)[σ[face, j], a]
        terms = (-1) ** j * factorial(k) * differentials(n, k)[others[face]]
        forms[np.arange(len(face)), places] += terms
    owners = [tuple(sorted(set(row))) for row in np.hstack([σ[face], factors[a]]).tolist()]
    return Polynomials(n, k, r, forms), owners


@cache
def differentials(n: int, k: int) -> Array:
    """The components of dλ_J, for each k-subset J of 0..n."""
    dλ = np.vstack([-np.ones(n, int), np.eye(n, dtype=int)])
    return frozen(minors(dλ[None], k)[0].astype(int).astype(object))


@cache
def exponents(n: int, degree: int) -> Array:
    """The α of n + 1 entries with |α| = degree."""
    return frozen((_factors(n, degree)[:, :, None] == np.arange(n + 1)).sum(axis=1))


@cache
def _factors(n: int, degree: int) -> Array:
    """Each monomial as the ascending numbers of its factors."""
    rows = list(combinations_with_replacement(range(n + 1), degree))
    return frozen(np.array(rows, np.intp).reshape(len(rows), degree))


@cache
def _times_coordinate(n: int, degree: int) -> Array:
    """Entry (i, a) is the place of λ_i times monomial a, among those of the next degree."""
    place = {tuple(α): a for a, α in enumerate(exponents(n, degree + 1))}
    raised = exponents(n, degree) + np.eye(n + 1, dtype=int)[:, None]
    return frozen(np.array([[place[tuple(α)] for α in rows] for rows in raised]))


@cache
def _monomial_means(n: int, p: int, q: int) -> Array:
    """The mean of λ^α λ^β, which is (α + β)! n! / (|α| + |β| + n)!."""
    factorials = np.array([factorial(i) for i in range(p + q + 1)], object)
    sums = exponents(n, p)[:, None] + exponents(n, q)
    return frozen(fractions(factorials[sums].prod(axis=2) * factorial(n), factorial(p + q + n)))


def _zeros(count: int, n: int, k: int, degree: int) -> Array:
    return np.zeros((count, len(exponents(n, degree)), comb(n, k)), object)
