"""Strategies for complexes, chains and cochains."""

from collections.abc import Sequence
from itertools import pairwise
from math import gcd, lcm
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from hypothesis import strategies as st

from dec.algebra import Chain, Cochain, CochainComplex, SimplicialComplex
from dec.algebra.chains import Term
from dec.arrays.tables import Array
from dec.errors import DataError, require_choice
from dec.testing import shapes
from dec.testing.shapes import FacetList

T = TypeVar("T")
Complexes: TypeAlias = CochainComplex | st.SearchStrategy[CochainComplex] | None

seeds = st.integers(0, 2**16)

_MOST_STEPS = 40
"""The most elementary steps in a change of basis."""


class KnownComplex(NamedTuple):
    """A complex with its Betti numbers, and the invariant factors above 1 of each H_k."""

    complex: CochainComplex
    betti: tuple[int, ...]
    torsion: tuple[tuple[int, ...], ...]


def drawn(draw: st.DrawFn, given: T | st.SearchStrategy[T]) -> T:
    """An argument that may be a value or a strategy."""
    return draw(given) if isinstance(given, st.SearchStrategy) else given


@st.composite
def whole_numbers(draw: st.DrawFn, size: int, bound: int) -> Array:
    """An array of numbers from -bound to bound, which shrink to zero one by one.

    They are one choice of bytes. Given a list, hypothesis would spend most examples on swapping its
    entries, and few on other meshes.
    """
    codes = np.array(list(draw(st.binary(min_size=size, max_size=size))), int)
    return _zigzag(codes % (2 * bound + 1))


def _zigzag(codes: Array) -> Array:
    """0, 1, -1, 2, -2, … for 0, 1, 2, 3, 4, …."""
    return np.asarray(np.where(codes % 2, codes + 1, -codes) // 2)


def choices(what: str, given: Sequence[str], known: Sequence[str]) -> st.SearchStrategy[str]:
    """One of the given words, which must all be known."""
    words = [given] if isinstance(given, str) else given
    for word in words:
        require_choice(what, word, known)
    return st.sampled_from(words)


def facet_lists(vertices: int = 8, largest: int = 5) -> st.SearchStrategy[FacetList]:
    """Lists of simplices on the numbers below `vertices`, each with up to `largest` of them."""
    facet = st.lists(st.integers(0, vertices - 1), min_size=1, max_size=largest, unique=True)
    return st.lists(facet, min_size=1, max_size=14)


@st.composite
def complexes(draw: st.DrawFn, vertices: int = 8, largest: int = 5) -> SimplicialComplex:
    """The complexes of `facet_lists`. They need not be pure, connected or manifolds."""
    return SimplicialComplex(draw(facet_lists(vertices, largest)))


@st.composite
def known_complexes(
    draw: st.DrawFn, kinds: Sequence[str] = ("simplicial", "matrices")
) -> KnownComplex:
    """Complexes that are built to have a drawn homology, torsion included.

    The "simplicial" ones are spheres and Moore spaces, joined at points or apart. Those of
    "matrices" are diagonal complexes in another basis.
    """
    kind = draw(choices("kind of complex", kinds, ("simplicial", "matrices")))
    # The pair (k, m) stands for a summand Z/m of H_k, and Z/0 is Z.
    finite = (1, 2, 3, 4, 6, 9, 10, 15)[: 5 if kind == "simplicial" else None]
    orders = st.just(0) | st.sampled_from(finite)
    listed = st.lists(st.tuples(st.integers(0, 3), orders), max_size=4)
    summands = [(0, 0), *draw(listed)]
    if kind == "matrices":
        summands += draw(listed) + draw(listed)
    if kind == "simplicial":
        summands = [(max(k, 1) if m else k, m) for k, m in summands]  # its H_0 is free
    K = (_bouquet if kind == "simplicial" else _scrambled)(draw, summands)
    by_degree = [[m for j, m in summands if j == k] for k in range(K.dim + 1)]
    betti = tuple(orders.count(0) for orders in by_degree)
    return KnownComplex(K, betti, tuple(map(_invariant_factors, by_degree)))


def _invariant_factors(orders: list[int]) -> tuple[int, ...]:
    """Z/a ⊕ Z/b is Z/gcd ⊕ Z/lcm."""
    m = [order for order in orders if order]
    for i in range(len(m)):
        for j in range(i + 1, len(m)):
            m[i], m[j] = gcd(m[i], m[j]), lcm(m[i], m[j])
    return tuple(order for order in m if order > 1)


def _bouquet(draw: st.DrawFn, summands: list[tuple[int, int]]) -> CochainComplex:
    facets = [[0]]
    for k, m in summands[1:]:
        count = shapes.vertex_count(facets)
        if k == 0:
            facets.append([count])
            continue
        piece = shapes.PROJECTIVE_PLANE if m == 2 else shapes.moore(m) if m else shapes.sphere(k)
        joint = draw(st.integers(0, count - 1))
        for _ in range(k - 1 if m else 0):
            piece = shapes.suspension(piece)
        facets += [[v + count - 1 if v else joint for v in facet] for facet in piece]
    # A cone over a simplex changes no homology.
    for which, size in draw(
        st.lists(st.tuples(st.integers(0, 999), st.integers(1, 4)), max_size=6)
    ):
        facets.append([*facets[which % len(facets)][:size], shapes.vertex_count(facets)])
    new = np.arange(shapes.vertex_count(facets))
    if seed := draw(seeds):
        np.random.default_rng(seed).shuffle(new)
    return SimplicialComplex([[new[v] for v in facet] for facet in facets])


def _scrambled(draw: st.DrawFn, summands: list[tuple[int, int]]) -> CochainComplex:
    cells = [(k + up, i) for i, (k, m) in enumerate(summands) for up in range(2 if m else 1)]
    owners = [[i for j, i in cells if j == k] for k in range(max(max(cells)[0], 1) + 1)]
    d = [
        np.equal.outer(above, here) * np.array([summands[i][1] for i in here], int)
        for here, above in pairwise(owners)
    ]
    steps = draw(whole_numbers(3 * _MOST_STEPS, 127)).reshape(-1, 3)
    for cell, j, factor in steps[: draw(st.integers(0, _MOST_STEPS))]:
        k, owner = cells[cell % len(cells)]
        i, j, q = owners[k].index(owner), j % len(owners[k]), (1, -1, 2, -2)[factor % 4]
        if i == j or max(abs(matrix).max(initial=0) for matrix in d) > 2**40:
            continue
        if k > 0:
            d[k - 1][i] += q * d[k - 1][j]
        if k < len(d):
            d[k][:, j] -= q * d[k][:, i]
    return CochainComplex(d)


@st.composite
def vectors(draw: st.DrawFn, size: int) -> Array:
    """Whole numbers from -9 to 9, which shrink to few that are not zero.

    Each hexadecimal digit of an entry's position picks a byte. The entry comes from the sum of
    those, and is zero if any is. So the choice is small, and the same for every size: it survives
    while a mesh shrinks, and can single out one entry among a million.
    """
    table = np.array(list(draw(st.binary(min_size=80, max_size=80)))).reshape(5, 16)
    places = np.arange(5)[:, None]
    picked = table[places, np.arange(size) // 16**places % 16]
    return _zigzag(picked.all(axis=0) * (1 + (picked - 1).sum(axis=0) % 18))


def _terms(draw: st.DrawFn, kind: type[Term], given: Complexes, k: int | None) -> Term:
    K = drawn(draw, complexes() if given is None else given)
    if not isinstance(K, CochainComplex):
        raise DataError(f"give a complex, such as mesh.complex, not a {type(K).__name__}.")
    k = draw(st.integers(0, K.dim)) if k is None else k
    return kind(K, k, draw(vectors(K.size(k))))


@st.composite
def chains(draw: st.DrawFn, K: Complexes = None, k: int | None = None) -> Chain:
    """Integer k-chains on a complex, or on those of a strategy. What is left out is drawn."""
    return _terms(draw, Chain, K, k)


@st.composite
def cochains(draw: st.DrawFn, K: Complexes = None, k: int | None = None) -> Cochain:
    """Integer k-cochains, with the arguments of `chains`."""
    return _terms(draw, Cochain, K, k)
