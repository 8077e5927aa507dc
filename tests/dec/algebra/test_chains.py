import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import dec
from dec.algebra.chains import combinations, pairings, stack
from dec.testing import complexes

TRIANGLE = dec.SimplicialComplex([[0, 1, 2]])


def integers(data, size):
    return data.draw(st.lists(st.integers(-(2**70), 2**70), min_size=size, max_size=size))


@given(complexes(), st.data())
def test_stokes_holds_exactly_in_unbounded_integers(K, data):
    for k in range(K.dim):
        a, b = integers(data, K.size(k)), integers(data, K.size(k + 1))
        w, c = dec.Cochain(K, k, a), dec.Chain(K, k + 1, b)
        d = K.d(k).toarray().astype(object)
        assert w.d()(c) == w(c.boundary()) == np.array(b, object) @ d @ np.array(a, object)
        assert not w.d().d().values.any()
        assert not c.boundary().boundary().values.any()


@given(st.data())
def test_arithmetic_never_wraps(data):
    a, b, (q,) = integers(data, 3), integers(data, 3), integers(data, 1)
    result = q * dec.Chain(TRIANGLE, 1, a) - dec.Chain(TRIANGLE, 1, b)
    assert result.values.tolist() == [q * x - y for x, y in zip(a, b, strict=True)]


def test_integers_on_both_sides_of_64_bits_stay_exact():
    values = [2**63 + 1, -1, 2**62]
    assert dec.Chain(TRIANGLE, 0, values).values.tolist() == values
    c = dec.Chain(TRIANGLE, 0, np.full(3, 2**61))
    assert sum([c] * 8).values.tolist() == [2**64] * 3


@pytest.mark.parametrize("x", [3, 2**40, 2**70])
def test_combinations_and_pairings_never_wrap(x):
    chains = [dec.Chain(TRIANGLE, 1, values) for values in ([x, 1, 0], [0, x, 1])]
    rows = combinations(sparse.csr_array([[2**40, -1], [0, 0]]), chains)
    assert [c.values.tolist() for c in rows] == [[2**40 * x, 2**40 - x, -1], [0, 0, 0]]
    w = dec.Cochain(TRIANGLE, 1, [x, 1, 1])
    assert pairings([w], chains).tolist() == [[x * x + 1, x + 1]]


def test_a_matrix_refuses_what_it_would_round():
    assert stack([dec.Chain(TRIANGLE, 2, [2**62 + 1])], 1).data.tolist() == [2**62 + 1]
    with pytest.raises(dec.DataError, match="71 bits"):
        stack([dec.Chain(TRIANGLE, 2, [2**70])], 1)


def test_real_values_add_and_scale():
    c = dec.Chain(TRIANGLE, 1, [1, 0, 2])
    assert (np.float64(0.5) * c + c / 4).values.tolist() == [0.75, 0, 1.5]
    assert dec.Cochain(TRIANGLE, 1, [0.5, 9, 1])(c) == 2.5
    assert dec.Chain.on(TRIANGLE, 1, [2, 0, 2], 1) == c


def test_mismatches_are_named():
    c = dec.Chain(TRIANGLE, 1, [1, 0, 2])
    with pytest.raises(dec.DataError, match="each of the 3 cells"):
        dec.Chain(TRIANGLE, 1, [1, 2])
    with pytest.raises(dec.DataError, match="finite"):
        dec.Chain(TRIANGLE, 1, [1, 2, np.nan])
    with pytest.raises(dec.DataError, match="degrees must be equal"):
        dec.Cochain(TRIANGLE, 0, [1, 2, 3])(c)
    with pytest.raises(dec.DataError, match="another complex"):
        c + dec.Chain(dec.SimplicialComplex([[0, 1], [1, 2], [2, 3]]), 1, [1, 1, 1])
    with pytest.raises(dec.DataError, match="from 0 to 2"):
        dec.Chain.on(TRIANGLE, 1, [-1], 1)
    with pytest.raises(TypeError):
        c + dec.Cochain(TRIANGLE, 1, [1, 0, 2])


@pytest.mark.parametrize("q", [49, -49, 10**30 + 1, 49.0])
def test_division_undoes_multiplication(q):
    c = dec.Chain(TRIANGLE, 1, [1, 0, -3])
    assert (q * c) / q == c
    assert (c / q).values == pytest.approx([1 / q, 0, -3 / q], abs=0)
    with pytest.raises(dec.DataError, match="zero"):
        c / 0


def test_a_mesh_is_no_complex_and_a_degree_is_whole():
    with pytest.raises(dec.DataError, match=r"mesh\.complex"):
        dec.Chain(dec.meshes.box((1,)), 1, [1])
    with pytest.raises(dec.DataError, match="whole number"):
        dec.Cochain.on(TRIANGLE, 1.5, [0], 1)
