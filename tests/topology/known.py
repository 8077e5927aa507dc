"""Complexes with torsion or with products, whose homology is known from their construction."""

from itertools import combinations, pairwise, permutations

import numpy as np
from hypothesis import strategies as st

import dec
from dec.testing import facet_lists, known_complexes
from dec.testing.shapes import PROJECTIVE_PLANE, moore, sphere

METHODS = ("reduction", "integer-qr")
methods = st.sampled_from(METHODS)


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


@st.composite
def twisted(draw):
    """Random facets beside, or attached to, a space with torsion."""
    start = draw(st.sampled_from([moore(4), moore(6), PROJECTIVE_PLANE, sphere(2)]))
    offset = draw(st.sampled_from([0, 2, 5, 40]))
    return start + [[v + offset for v in facet] for facet in draw(facet_lists(largest=4))]


spaces = twisted().map(dec.SimplicialComplex) | known_complexes("matrices").map(
    lambda known: known[0]
)


@st.composite
def pairs(draw):
    """A complex and a Subcomplex of it."""
    K, rng = draw(spaces), np.random.default_rng(draw(st.integers(0, 2**16)))
    k, share = rng.integers(K.dim + 1), rng.choice([0.2, 0.5, 0.9])
    return K, dec.Subcomplex(K, K.closure(k, np.flatnonzero(rng.random(K.size(k)) < share)))
