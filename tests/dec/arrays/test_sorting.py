import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
from dec.arrays import sorting
from tests.strategies import generators

lengths, sizes = st.sampled_from((0, 1, 7, 300)), st.sampled_from((1, 5, 200))


@given(lengths, sizes, generators)
def test_a_counting_sort_is_the_stable_sort(length, size, rng):
    table, keys = (
        rng.integers(99, size=(length, 3), dtype=np.int32),
        rng.integers(size, size=length),
    )
    rows, starts, places = sorting.counting_sort(table, keys, size)
    assert (rows == table[np.argsort(keys, kind="stable")]).all()
    assert (starts == np.searchsorted(np.sort(keys), np.arange(size + 1))).all()
    assert (rows[places] == table).all()


@given(lengths, sizes, st.sampled_from((2, 50, 2**14)), generators)
def test_rows_are_ranked_as_numpy_ranks_them(length, size, bucket, rng):
    a, b = rng.integers(size, size=(2, length), dtype=np.int32)
    a[: length // 2] = 0  # one long group
    table = np.column_stack([a, b, (a + b) % size])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sorting, "_BUCKET", bucket)
        distinct, places = sorting.ranked_rows(table, size)
    assert np.array_equal(distinct, np.unique(table, axis=0))
    assert (distinct[places] == table).all()


@given(lengths, sizes, sizes, generators)
def test_a_pattern_has_each_pair_at_its_offset(length, height, width, rng):
    rows = rng.integers(height + 1, size=(length, 2), dtype=np.int32)
    columns = rng.integers(width + 1, size=(length, 3), dtype=np.int32)
    matrix, offsets = sorting.pattern(rows, columns, (height, width))
    i, j = np.broadcast_arrays(rows[:, :, None], columns[:, None])
    expected = np.zeros((height + 1, width + 1), bool)
    expected[i, j] = True
    assert matrix.has_canonical_format
    assert (matrix.toarray() == expected[:-1, :-1]).all()
    i, j, offsets = (array[i < height] for array in (i, j, offsets))
    places = matrix.indptr[i] + offsets
    assert ((places < matrix.indptr[i + 1]) == (j < width)).all()
    assert (matrix.indices[places[j < width]] == j[j < width]).all()


def test_a_vertex_with_very_many_edges_is_sorted():
    leaves = 1 + np.random.default_rng(0).permutation(100_000)
    K = dec.SimplicialComplex(np.column_stack([0 * leaves, leaves, leaves + 100_000]))
    assert (K.simplices(1)[:200_000, 1] == 1 + np.arange(200_000)).all()
