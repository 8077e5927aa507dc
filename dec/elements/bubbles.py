"""The forms that a higher order adds to Whitney's.

A bubble of a face is a form with no trace on that face's boundary, nor on any face that does not
contain it. Whitney's forms apart, the bubbles of a face form an exact complex. So it is enough to
choose, in each degree, primitives: bubbles whose derivatives are a basis of the closed ones.
"""

from fractions import Fraction
from functools import cache
from itertools import combinations
from math import comb, log2

import numpy as np

from dec.arrays.tables import Array, faces_within
from dec.elements.polynomials import Polynomials, trimmed_basis
from dec.elements.rationals import orthogonalised, product


def count(m: int, k: int, r: int) -> int:
    """The number of primitives in P_r^- Λ^k that belong to one m-face."""
    if not 0 <= k < m:
        return 0
    # The primitives of degree j - 1 give the closed bubbles of degree j, and leave the rest.
    bubbles = (comb(m, j) * comb(r + j - 1, m) for j in range(k, -1, -1))
    return sum((-1) ** i * size for i, size in enumerate(bubbles))


@cache
def primitives(n: int, k: int, r: int) -> Polynomials:
    """The primitives of all faces of the n-simplex, by the dimension and number of the face."""
    return trimmed_basis(n, k, r)[0].combined(_coefficients(n, k, r))


@cache
def derivatives(n: int, k: int, r: int) -> Polynomials:
    """The exterior derivatives of the primitives."""
    return trimmed_basis(n, k, r)[0].d().combined(_coefficients(n, k, r))


@cache
def _coefficients(n: int, k: int, r: int) -> Array:
    """The primitives on the basis λ^α φ_σ.

    Monomials would be badly conditioned. So on a regular simplex the derivatives of the interior
    primitives are made orthogonal, and those of the faces are extended with the least ‖dω‖ and
    then the least ‖ω‖. An extension goes face by face, so that neighbouring cells agree.
    """
    basis, owners = trimmed_basis(n, k, r)
    sizes = [count(m, k, r) for m in range(n + 1)]
    starts = np.cumsum([0, *(comb(n + 1, m + 1) * size for m, size in enumerate(sizes))])
    rows = np.zeros((starts[-1], len(basis)), object)
    if not len(rows):
        return rows

    for m in range(k + 1, n):
        inside = _belonging(trimmed_basis(m, k, r)[1], range(m + 1))
        for i, face in enumerate(combinations(range(n + 1), m + 1)):
            places = [
                (starts[j] + sizes[j] * faces_within(n, m, j)[i, :, None] + range(sizes[j])).ravel()
                for j in range(m + 1)
            ]
            at = np.ix_(np.concatenate(places).astype(int), _belonging(owners, face))
            rows[at] = _coefficients(m, k, r)[:, inside]

    inside = _belonging(owners, range(n + 1))
    stiffness, mass = basis.d().inner(basis[inside].d()), basis.inner(basis[inside])
    vectors, squares = orthogonalised(stiffness[inside])
    interior, closed, squares = vectors[squares != 0], vectors[squares == 0], squares[squares != 0]
    rows[:, inside] = -_projected(product(rows, stiffness), interior, squares)
    # Powers of two bring the norms near one, and keep the numbers short.
    scales = [Fraction(2) ** round((log2(q.denominator) - log2(q.numerator)) / 2) for q in squares]
    rows[starts[n] :, inside] = interior * np.array(scales, object)[:, None]

    vectors, squares = orthogonalised(product(product(closed, mass[inside]), closed.T))
    rows[:, inside] -= _projected(product(rows, mass), product(vectors, closed), squares)
    return rows


def _belonging(owners: list[tuple[int, ...]], face: tuple[int, ...] | range) -> Array:
    return np.flatnonzero([owner == tuple(face) for owner in owners])


def _projected(products: Array, vectors: Array, squares: Array) -> Array:
    """The projections on orthogonal vectors, from the inner products with their basis."""
    return product(product(products, vectors.T), vectors / squares[:, None])
