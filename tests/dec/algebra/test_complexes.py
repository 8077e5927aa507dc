from contextlib import suppress
from itertools import combinations
from math import comb

import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

import dec
from dec.testing import complexes, facet_lists


@given(complexes())
def test_d_of_d_is_zero(K):
    for k in range(-2, K.dim + 2):
        assert K.d(k).shape == (K.size(k + 1), K.size(k))
        assert not (K.d(k + 1) @ K.d(k)).toarray().any()


@given(complexes())
def test_boundary_of_boundary_is_zero(K):
    for k in range(-1, K.dim + 3):
        assert not (K.boundary(k - 1) @ K.boundary(k)).toarray().any()


@given(facet_lists(vertices=40))
def test_simplices_are_the_faces_in_lexicographic_order_and_cells_keep_theirs(facets):
    K = dec.SimplicialComplex(facets)
    for k in range(K.dim + 1):
        faces = dict.fromkeys(f for facet in facets for f in combinations(sorted(facet), k + 1))
        expected = list(faces) if 0 < k == K.dim else sorted(faces)
        assert list(map(tuple, K.simplices(k))) == expected
        assert K.index(K.simplices(k)[:, ::-1]).tolist() == list(range(len(faces)))


@given(complexes())
def test_boundary_is_the_alternating_sum_of_faces(K):
    for k in range(1, K.dim + 1):
        number = {tuple(face): i for i, face in enumerate(K.simplices(k - 1))}
        expected = np.zeros((K.size(k - 1), K.size(k)), int)
        for column, simplex in enumerate(map(tuple, K.simplices(k))):
            for j in range(k + 1):
                expected[number[simplex[:j] + simplex[j + 1 :]], column] = (-1) ** j
        assert (K.boundary(k).toarray() == expected).all()


def test_sizes_of_a_simplex_are_binomial():
    K = dec.SimplicialComplex([range(8)])
    assert K.sizes == tuple(comb(8, k + 1) for k in range(8))
    assert K.euler_characteristic == 1


def test_vertex_numbers_may_be_huge_and_absent_simplices_have_no_index():
    K = dec.SimplicialComplex([[10**15, 3, 7], [7, 9]])
    assert K.sizes == (4, 4, 1)
    assert K.index([[9, 7], [3, 9], [3, 4], [-1, 3], [3, 3]]).tolist() == [2, -1, -1, -1, -1]


def test_the_empty_complex_has_no_cells():
    assert dec.SimplicialComplex([]).sizes == (0,)


@pytest.mark.parametrize("facets", [[[0, 0, 1]], [[-1, 2]], [[0.5, 1]], [[]], [1, 2], "ab"])
def test_facets_that_are_no_simplices_are_refused(facets):
    with pytest.raises(dec.DataError, match="facet"):
        dec.SimplicialComplex(facets)


@given(complexes())
def test_any_matrices_of_a_complex_are_accepted(K):
    d = [K.d(k) for k in range(max(K.dim, 1))]
    for form in (lambda a: a.toarray(), sparse.coo_matrix, lambda a: a / 3):
        assert dec.CochainComplex(map(form, d)).sizes[: K.dim + 1] == K.sizes


def test_shapes_that_do_not_chain_are_refused():
    with pytest.raises(dec.DataError, match="d0 has 2 rows but d1 has 3 columns"):
        dec.CochainComplex([np.zeros((2, 1)), np.zeros((1, 3))])


@pytest.mark.parametrize("scale", [1, 1e-20, 0.1, 2**32, 2**62])
def test_a_composition_that_is_not_zero_is_refused_at_any_scale(scale):
    d0 = np.array([[scale], [scale]])
    dec.CochainComplex([d0, [[scale, -scale]]])
    with pytest.raises(dec.DataError, match="d1∘d0 is not zero in row 1, column 0"):
        dec.CochainComplex([d0, [[0, 0], [scale, scale]]])


@pytest.mark.parametrize("matrices", [[], [[1, 2]], [[[np.nan]]], [[[1j]]], ["d"], [[[1], [1, 2]]]])
def test_what_is_no_list_of_real_matrices_is_refused(matrices):
    with pytest.raises(dec.DataError, match="matrix"):
        dec.CochainComplex(matrices)


def test_a_complex_cannot_be_changed_through_its_matrices():
    given = sparse.csr_array([[1, -1]])
    K = dec.CochainComplex([given])
    given.data[:], given.indices[:] = 5, 0
    assert K.d(0).toarray().tolist() == [[1, -1]]
    with pytest.raises(ValueError, match="read-only"):
        K.d(0).data[0] = 2


def test_a_closure_takes_numbers_or_a_mask_and_nothing_else():
    K = dec.SimplicialComplex([[0, 1], [1, 2], [2, 3]])
    for cells in (0, 1), [True, True, False]:
        assert K.closure(1, cells)[0].tolist() == [True, True, True, False]
    for k, cells in (1, [-1]), (1, [3]), (1, [0.5]), (1, [[0], [1, 2]]), (5, [0]):
        with pytest.raises(dec.DataError, match=f"cells of degree {k}"):
            K.closure(k, cells)


def test_rows_of_unequal_length_are_refused():
    for call in dec.SimplicialComplex([[0, 1]]).index, dec.CubicalComplex([[1]]).index:
        with pytest.raises(dec.DataError, match="rows"):
            call([[0, 1], [0]])
    with pytest.raises(dec.DataError, match="for each axis"):
        dec.meshes.box([[1], [1, 2]])


def test_an_entry_that_floats_have_rounded_is_no_integer():
    with pytest.raises(dec.DataError, match=r"2\^53"):
        dec.CochainComplex([[[2**53 + 1, 0.0]]]).require_integers()


def test_a_matrix_that_shares_the_indices_of_d_cannot_change_them():
    K = dec.SimplicialComplex([[0, 1, 2], [1, 2, 3]])
    A = sparse.csr_array(K.d(1), dtype=float)
    A.data[::2] = 0
    with suppress(ValueError):
        A.eliminate_zeros()
    assert K.simplices(1).tolist() == [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3]]
    assert K.d(1).toarray().tolist() == [[1, -1, 1, 0, 0], [0, 0, 1, -1, 1]]
