import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage

import dec
import topology
from dec.testing import complexes
from tests.strategies import generators

masks = arrays(bool, array_shapes(max_dims=4, max_side=3), fill=st.nothing())
cubical = masks.map(dec.CubicalComplex)


def test_a_square_runs_anticlockwise():
    K = dec.CubicalComplex([[False], [True]])
    assert K.sizes == (4, 4, 1)
    assert K.centres(1).tolist() == [[1, 0.5], [1.5, 0], [1.5, 1], [2, 0.5]]
    assert dec.Chain(K, 2, [1]).boundary().values.tolist() == [-1, 1, -1, 1]
    assert K.index([[2, 0.5], [0, 0], [1.2, 0], [-1, 0], [9, 0]]).tolist() == [3, -1, -1, -1, -1]


@given(masks)
def test_cubes_form_a_complex_and_know_their_places(mask):
    K = dec.CubicalComplex(mask)
    assert (K.centres(K.dim) == np.argwhere(mask) + 0.5).all()
    for k in range(K.dim + 1):
        assert not (K.d(k + 1) @ K.d(k)).toarray().any()
        assert K.index(K.centres(k)).tolist() == list(range(K.size(k)))


@given(generators, st.sampled_from([2, 3]))
def test_components_and_cavities_are_those_of_the_image(rng, n):
    mask = rng.random((6,) * n) < rng.uniform(0.2, 0.8)
    betti = topology.homology(dec.CubicalComplex(mask)).betti
    assert betti[0] == ndimage.label(mask, np.ones((3,) * n))[1]
    assert betti[n - 1] == ndimage.label(~np.pad(mask, 1))[1] - 1


def test_a_voxel_ring_obeys_lefschetz_duality():
    K = dec.CubicalComplex([[[1], [1], [1]], [[1], [0], [1]], [[1], [1], [1]]])
    relative = topology.homology(K, relative=True)
    assert relative.betti == (0, 0, 1, 1)
    assert abs(relative.cup_pairing(2, 1, other=topology.homology(K))).tolist() == [[1]]


@pytest.mark.parametrize("mask", [True, [0.5], [[1], [1, 0]], ["a"], [2], [np.nan]])
def test_what_is_no_mask_is_refused(mask):
    with pytest.raises(dec.DataError, match=r"True and False|one length"):
        dec.CubicalComplex(mask)


@given(complexes() | cubical, generators)
def test_the_cup_product_is_associative_with_a_unit_and_obeys_leibniz(K, rng):
    for p, q, r in rng.multinomial(max(K.dim - 1, 0), [0.3, 0.3, 0.3, 0.1], 3)[:, :3].tolist():
        a, b, c = (2**40 * dec.Cochain(K, k, rng.integers(-9, 9, K.size(k))) for k in (p, q, r))
        one = dec.Cochain(K, 0, np.ones(K.size(0), int))
        assert one.cup(a) == a == a.cup(one)
        assert a.cup(b).d() == a.d().cup(b) + (-1) ** p * a.cup(b.d())
        assert a.cup(b).cup(c.d()) == a.cup(b.cup(c.d()))


def test_the_product_of_the_coordinate_differentials_is_the_volume():
    K = dec.CubicalComplex(np.ones((2, 1, 2), bool))
    dx, dy, dz = (dec.Cochain(K, 0, x).d() for x in K.centres(0).T)
    assert dx.cup(dy).cup(dz).values.tolist() == [1] * 4
    assert dy.cup(dx.cup(dz)).values.tolist() == [-1] * 4
    assert not dx.cup(dy).cup(dz).cup(dx).values.size


def test_matrices_alone_have_no_cup_product():
    w = dec.Cochain(dec.CochainComplex([[[1, -1]]]), 0, [1, 1])
    with pytest.raises(dec.DataError, match="do not define a cup product"):
        w.cup(w)


@given(cubical | complexes(), generators)
def test_the_cup_product_commutes_with_restriction_to_a_subcomplex(K, rng):
    part = dec.Subcomplex(K, K.closure(K.dim, rng.random(K.size(K.dim)) < 0.5))

    def restricted(w):
        return dec.Cochain(part, w.degree, w.values[part.cells[w.degree]])

    p = rng.integers(K.dim + 1)
    a, b = (dec.Cochain(K, k, rng.integers(-3, 4, K.size(k))) for k in (p, K.dim - p))
    assert restricted(a).cup(restricted(b)) == restricted(a.cup(b))
