import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from sympy.matrices.normalforms import invariant_factors

import dec
import topology
from dec.testing import domains, facet_lists, known_complexes
from dec.testing.shapes import product, sphere
from tests import shapes
from tests.strategies import generators
from tests.topology import known
from topology.groups.factorizations import qr


def groups(H):
    return H.betti, H.torsion


def rank_modulo(matrix, p):
    A, rank = matrix.toarray() % p, 0
    while A.any():
        i, j = np.argwhere(A)[0]
        A, rank = (A * A[i, j] - np.outer(A[:, j], A[i])) % p, rank + 1
    return rank


@given(known.spaces, known.methods, st.sampled_from([2, 3, 5]))
def test_universal_coefficients_modulo_a_prime(K, method, p):
    ranks = [rank_modulo(K.d(k), p) for k in range(-1, K.dim + 1)]
    betti = topology.homology(K, method=method).betti_mod(p)
    assert betti == tuple(size - ranks[k] - ranks[k + 1] for k, size in enumerate(K.sizes))


@pytest.mark.parametrize("p", [0, 1, 4, -3, 2.5, "2", True])
def test_a_modulus_must_be_prime(p):
    with pytest.raises(dec.DataError, match="modulo a prime"):
        topology.homology(dec.SimplicialComplex([[0]])).betti_mod(p)


@given(known.spaces, known.methods)
def test_cohomology_is_the_homology_of_the_transposed_complex(K, method):
    H, n = topology.homology(K, method=method), K.dim
    transposed = dec.CochainComplex([K.boundary(k) for k in range(n, 0, -1)])
    dual = topology.homology(transposed)
    assert groups(dual) == (H.betti[::-1], H.cotorsion[::-1])
    for k, orders in enumerate(H.cotorsion):
        cycles = [dec.Chain(transposed, n - k, w.values) for w in H.torsion_cocycles(k)]
        assert not any(dual.classify(m * c) for m, c in zip(orders, cycles, strict=True))
        # They generate the torsion: with its relations, their classes span the whole lattice.
        rows = [dual.classify(c).torsion for c in cycles] + np.diag(orders).tolist()
        assert not orders or set(map(abs, invariant_factors(sympy.Matrix(rows)))) == {1}


@given(known_complexes("matrices"), known.methods)
def test_torsion_comes_as_invariant_factors(drawn, method):
    assert groups(topology.homology(drawn.complex, method=method)) == (drawn.betti, drawn.torsion)


@given(known.pairs())
def test_the_two_methods_agree_up_to_a_change_of_basis(pair):
    first, second = (topology.homology(*pair, method) for method in known.METHODS)
    assert groups(first) == groups(second)
    for k, (rank, orders) in enumerate(zip(*groups(first), strict=True)):
        there, back = (topology.induced_map(*H, k) for H in [(first, second), (second, first)])
        error = back.astype(object) @ there - np.eye(len(there), dtype=int)
        assert not error[:rank].any()
        assert not (error[rank:].T % np.array(orders, object)).any()


@given(arrays(np.int64, array_shapes(min_dims=2, max_dims=2), elements=st.integers(-30, 30)))
def test_the_integer_qr_is_unimodular_and_triangular(A):
    Q, inverse, R, order = qr(A.astype(object))
    assert (np.eye(len(A)) == Q @ inverse.T).all()
    assert (Q @ A[:, order]).tolist() == [*np.triu(R).tolist(), *(0 * A[len(R) :]).tolist()]
    assert R.diagonal().all()


def test_integer_qr_refuses_what_it_cannot_do(monkeypatch):
    with pytest.raises(dec.DataError, match=r'up to 4,000 cells.*method="reduction"'):
        topology.homology(dec.meshes.box((30, 30)), method="integer-qr")
    with pytest.raises(dec.DataError, match="not whole numbers"):
        topology.homology(dec.CochainComplex([[[0.5]]]), method="integer-qr")
    monkeypatch.setattr("topology.groups.factorizations.MOST_WORK", 1000)
    with pytest.raises(dec.DataError, match=r'too long.*method="reduction"'):
        topology.homology(
            dec.SimplicialComplex(known.sum_complex(11, (0, 1, 3))), None, "integer-qr"
        )


@given(known.twisted(), generators)
def test_homology_survives_subdivision_and_relabelling(facets, rng):
    H, new = topology.homology(dec.SimplicialComplex(facets)), rng.permutation(1000)
    finer = dec.SimplicialComplex([new[facet] for facet in known.subdivided(facets)])
    assert groups(topology.homology(finer)) == groups(H)
    assert sum(H.betti_mod(2)[::2]) - sum(H.betti_mod(2)[1::2]) == finer.euler_characteristic


@given(facet_lists(vertices=7, largest=4), st.booleans())
def test_alexander_duality(facets, with_torsion):
    """The complements of the simplices that are not in K form the rest of the 5-sphere."""
    facets = facets[:2] + shapes.PROJECTIVE_PLANE if with_torsion else facets
    subsets = [{v for v in range(7) if bits >> v & 1} for bits in range(1, 127)]
    rest = [set(range(7)) - s for s in subsets if not any(s <= set(f) for f in facets)]

    def reduced(simplices, torsion):
        H = topology.homology(
            dec.SimplicialComplex(simplices), dec.SimplicialComplex([[min(simplices[0])]])
        )
        return [*zip(H.betti, getattr(H, torsion), strict=True), *[(0, ())] * 5][:5]

    assert reduced(facets, "torsion") == reduced(rest, "cotorsion")[::-1]


@given(domains())
def test_the_lefschetz_pairing_is_unimodular(domain):
    mesh, n = domain[0], domain[0].dim
    relative, absolute = topology.homology(mesh, True), topology.homology(mesh)
    for p in range(n + 1):
        pairing = relative.cup_pairing(p, n - p, other=absolute)
        assert abs(np.linalg.det(pairing)) == pytest.approx(1)


def test_the_torus_has_the_symplectic_form():
    H = topology.homology(dec.SimplicialComplex(product(sphere(1), sphere(1))))
    assert H.cup_pairing(1, 1).tolist() in ([[0, 1], [-1, 0]], [[0, -1], [1, 0]])
    cycle, cocycles = 2**70 * H.cycles(2)[0], H.cocycles(1)
    expected = [[a.cup(b)(cycle) for b in cocycles] for a in cocycles]
    assert H.cup_pairing(1, 1, cycle).tolist() == expected
    with pytest.raises(dec.DataError, match="H_1 has rank 2"):
        H.cup_pairing(0, 1)
    with pytest.raises(dec.DataError, match="cycle of degree 1"):
        H.cup_pairing(0, 1, cycle)


def test_products_of_spheres_have_the_hyperbolic_form():
    shell, ring = np.ones((3, 3, 3), bool), np.ones((3, 3), bool)
    shell[1, 1, 1] = ring[1, 1] = False
    for K, p, q in [
        (dec.SimplicialComplex(product(sphere(2), sphere(2))), 2, 2),
        (dec.CubicalComplex(np.multiply.outer(ring, ring)), 1, 1),
        (dec.CubicalComplex(np.multiply.outer(ring, shell)), 1, 2),
    ]:
        H = topology.homology(K)
        form = H.cup_pairing(p, q)
        assert (form == (-1) ** (p * q) * H.cup_pairing(q, p).T).all()
        assert np.linalg.det(form) ** 2 == pytest.approx(1)
        assert p != q or not (form.diagonal() % 2).any()


def test_the_class_of_the_projective_plane_has_a_square_modulo_two():
    K = dec.SimplicialComplex(shapes.PROJECTIVE_PLANE)
    (a,) = topology.homology(K).torsion_bases(1)[1]
    assert a.cup(a).values.sum() % 2 == 1
