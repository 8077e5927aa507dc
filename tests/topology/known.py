"""Complexes with torsion or with products, whose homology is known from their construction."""

from itertools import combinations, pairwise, permutations

import numpy as np
from hypothesis import strategies as st

import dec
from tests.shapes import PROJECTIVE_PLANE
from tests.strategies import facet_lists

METHODS = ("reduction", "integer-qr")
methods = st.sampled_from(METHODS)


def sphere(n):
    return list(combinations(range(n + 2), n + 1))


def moore(m):
    """A disk whose rim runs m times round the triangle 0, 1, 2, so that H_1 = Z/m."""
    n = 3 * m
    steps = [(i % 3, (i + 1) % 3, 4 + i, 4 + (i + 1) % n) for i in range(n)]
    return [f for a, b, c, d in steps for f in ([a, b, c], [b, c, d], [c, d, 3])]


def product(first, second):
    """The staircase triangulation of a product. The vertex (v, w) is 100 v + w."""
    facets = []
    for s in map(sorted, first):
        for t in map(sorted, second):
            n = len(s) + len(t) - 2
            for moves in combinations(range(n), len(s) - 1):
                at = np.cumsum([0, *(step in moves for step in range(n))])
                facets.append([100 * s[i] + t[step - i] for step, i in enumerate(at)])
    return facets


def subdivided(facets):
    """The barycentric subdivision."""
    numbers = {}
    return [
        [numbers.setdefault(frozenset(order[: i + 1]), len(numbers)) for i in range(len(order))]
        for facet in facets
        for order in permutations(facet)
    ]


def sum_complex(n, sums):
    """All edges on Z/n, and the triangles with the given sums. Its torsion is huge."""
    triangles = [t for t in combinations(range(n), 3) if sum(t) % n in sums]
    return triangles + list(combinations(range(n), 2))


def loop(K, vertices):
    """The chain that runs through the vertices and back to the first."""
    edges = np.array(list(pairwise([*vertices, vertices[0]])))
    return dec.Chain.on(K, 1, K.index(edges), np.sign(edges[:, 1] - edges[:, 0]))


def random(kind, K, k, rng, scale=1):
    return scale * kind(K, k, rng.integers(-3, 4, K.size(k)))


@st.composite
def twisted(draw):
    """Random facets beside, or attached to, a space with torsion."""
    start = draw(st.sampled_from([moore(4), moore(6), PROJECTIVE_PLANE, sphere(2)]))
    offset = draw(st.sampled_from([0, 2, 5, 40]))
    return start + [[v + offset for v in facet] for facet in draw(facet_lists(largest=4))]


@st.composite
def scrambled(draw):
    """A diagonal complex in a random basis. d_0 and d_1 have the diagonals that are returned."""
    rng = np.random.default_rng(draw(st.integers(0, 2**16)))
    diagonals = rng.choice([1, 2, 3, 4, 6, 9, 10, 15], (2, 3))
    sizes, d = (4, 7, 4), [np.zeros((7, 4), int), np.zeros((4, 7), int)]
    d[0][:3, :3], d[1][:3, 3:6] = map(np.diag, diagonals)
    for _ in range(draw(st.sampled_from([0, 10, 40]))):
        k = rng.integers(3)
        (i, j), q = rng.choice(sizes[k], 2, replace=False), rng.choice([-2, -1, 1, 2])
        if k > 0:
            d[k - 1][i] += q * d[k - 1][j]
        if k < 2:
            d[k][:, j] -= q * d[k][:, i]
    return dec.CochainComplex(d), diagonals


spaces = twisted().map(dec.SimplicialComplex) | scrambled().map(lambda drawn: drawn[0])


@st.composite
def pairs(draw):
    """A complex and a Subcomplex of it."""
    K, rng = draw(spaces), np.random.default_rng(draw(st.integers(0, 2**16)))
    k, share = rng.integers(K.dim + 1), rng.choice([0.2, 0.5, 0.9])
    return K, dec.Subcomplex(K, K.closure(k, np.flatnonzero(rng.random(K.size(k)) < share)))
