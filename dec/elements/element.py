"""The element of one degree in a sequence: its basis, and the moments that determine it."""

from dataclasses import dataclass, replace
from functools import cache
from math import comb, factorial
from typing import Any, NamedTuple

import numpy as np

from dec.algebra.exterior import wedge_table
from dec.arrays.tables import Array, faces_within, frozen, subsets, subsets_less_one
from dec.elements import bubbles
from dec.elements.polynomials import Polynomials, complete_basis, exponents, trimmed_basis


class Block(NamedTuple):
    """Basis forms of one kind: `each` for every face of dimension `dim`."""

    kind: str
    dim: int
    each: int


class Moments(NamedTuple):
    """How the interior coefficients of an element follow from a form u.

    They are the means of Σ_I u_I q_I for the `weights` q, less the coefficients on the boundary
    times `overlap`.
    """

    weights: Polynomials
    overlap: Array


@dataclass(frozen=True)
class Element:
    """The k-forms d P_below Λ^(k-1) + P_order^- Λ^k on the n-simplex.

    That is P_r^- Λ^k for below = order = r, and P_r Λ^k for below = r + 1. The basis has three
    parts: Whitney's forms, the derivatives of the primitives of degree k - 1, and the primitives
    of degree k. In it, d is the incidence matrix on the first part, zero on the second, and takes
    the third to the next element's second.
    """

    n: int
    k: int
    order: int = 1
    below: int = 1

    @property
    def blocks(self) -> list[Block]:
        """The parts of the basis, in order."""
        k, dims = self.k, range(self.k, self.n + 1)
        exact = [Block("exact", m, bubbles.count(m, k - 1, self.below)) for m in dims]
        primitive = [Block("primitive", m, bubbles.count(m, k, self.order)) for m in dims]
        return [block for block in (Block("whitney", k, 1), *exact, *primitive) if block.each]

    @property
    def size(self) -> int:
        """The dimension."""
        return sum(comb(self.n + 1, block.dim + 1) * block.each for block in self.blocks)

    @property
    def degree(self) -> int:
        """The polynomial degree of the components."""
        return self.below - 1 if self.k == self.n else self.order

    @property
    def basis(self) -> Polynomials:
        return _basis(self)

    @property
    def moments(self) -> Moments:
        return _moments(self)

    def symbolic(self) -> list[Any]:
        """The basis, on the simplex with its corners at the origin and at the unit vectors."""
        from dec.symbolic.polynomials import written

        forms = self.basis
        return written(self.n, self.k, exponents(self.n, forms.degree), forms.coefficients)

    def on(self, m: int) -> "Element":
        """The element of the traces on an m-face."""
        return Element(m, self.k, self.order, self.below)

    def closures(self, m: int) -> Array:
        """For each m-face, the basis forms that have a trace there, in the order of `on(m)`."""
        return _closures(self, m)

    @property
    def faces(self) -> Array:
        """For each basis form, a number that tells its face from all others."""
        n = self.n
        parts = [
            np.repeat(dim + (n + 1) * np.arange(comb(n + 1, dim + 1)), each)
            for _, dim, each in self.blocks
        ]
        return np.concatenate(parts)

    @property
    def first_corners(self) -> Array:
        """For each basis form, the lowest corner of its face."""
        parts = [np.repeat(subsets(self.n + 1, m + 1)[:, 0], each) for _, m, each in self.blocks]
        return np.concatenate(parts)

    @property
    def is_interior(self) -> Array:
        """Which basis forms belong to the simplex itself, and not to one of its faces."""
        return np.asarray(self.faces == self.n)

    def d(self, above: "Element") -> Array:
        """The matrix of d from this basis to that of the next element."""
        n, k = self.n, self.k
        sides, matrix = subsets_less_one(n + 1, k + 2), np.zeros((above.size, self.size))
        np.put_along_axis(matrix[: len(sides)], sides, (-1) ** np.arange(k + 2), axis=1)
        count = sum(comb(n + 1, m + 1) * each for kind, m, each in above.blocks if kind == "exact")
        matrix[len(sides) : len(sides) + count, self.size - count :] = np.eye(count)
        return matrix


@cache
def _basis(element: Element) -> Polynomials:
    n, k = element.n, element.k
    if k == n:  # the sum of the barycentric coordinates is left out
        parts = [Polynomials(n, n, 0, np.full((1, 1, 1), factorial(n), object))]
    else:
        parts = [trimmed_basis(n, k, 1)[0], bubbles.primitives(n, k, element.order)]
    if k > 0:
        parts.insert(1, bubbles.derivatives(n, k - 1, element.below))
    return Polynomials.joined(parts)


@cache
def _moments(element: Element) -> Moments:
    """Arnold, Falk and Winther's moments ∫ u∧q, which commute with d by Stokes's theorem."""
    n, k, r = element.n, element.k, element.order
    if k == n:
        tests = complete_basis(n, 0, element.degree)
    elif element.below > r:
        tests = trimmed_basis(n, n - k, r + k - n)[0]
    else:
        tests = complete_basis(n, n - k, r + k - n - 1)
    tests = tests.mapped(k, wedge_table(n, n - k, k)[:, :, 0])
    means, interior = element.basis.means(tests).astype(float), element.is_interior
    dual = np.linalg.inv(means[interior])
    weights = replace(tests, coefficients=np.tensordot(dual.T, tests.table, 1))
    return Moments(weights, means[~interior] @ dual)


@cache
def _closures(element: Element, m: int) -> Array:
    start, parts = 0, []
    for _, dim, each in element.blocks:
        forms = start + each * faces_within(element.n, m, dim)[:, :, None] + np.arange(each)
        parts.append(forms.reshape(len(forms), -1))
        start += each * comb(element.n + 1, dim + 1)
    return frozen(np.hstack(parts))
