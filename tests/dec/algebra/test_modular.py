"""The Smith form of a dense remainder."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
import topology
from dec.algebra import reduction
from dec.algebra.modular import diagonal_of
from dec.algebra.smith import invariant_factors


def scrambled(diagonal, shape, seed):
    """A matrix with a given diagonal form, by unimodular factors on both sides."""
    rng, A = np.random.default_rng(seed), np.zeros(shape, object)
    A[np.diag_indices(len(diagonal))] = diagonal

    def unimodular(n):
        L, U = (np.tril(rng.integers(-1, 2, (n, n)), -1) + np.eye(n, dtype=int) for _ in "LU")
        return (L @ U.T).astype(object)

    return unimodular(shape[0]) @ A @ unimodular(shape[1])


@given(
    st.lists(st.sampled_from([1, 2, 3, 4, 6, 9, 35, 2**70 + 1]), min_size=1, max_size=6),
    st.integers(0, 99),
)
def test_the_invariant_factors_are_those_that_were_planted(diagonal, seed):
    A = scrambled(diagonal, (7, 9), seed)
    found = diagonal_of(
        {j: {i: a for i, a in enumerate(column) if a} for j, column in enumerate(A.T)}
    )
    assert (len(found), invariant_factors(found)) == (len(diagonal), invariant_factors(diagonal))


def dense_complex():
    return dec.CochainComplex([scrambled([1] * 45 + [2, 6], (50, 60), 0).astype(np.int64)])


def test_the_groups_of_a_dense_complex_need_no_bases(monkeypatch):
    monkeypatch.setattr(reduction, "_MOST_FOR_BASES", 10)
    H = topology.homology(dense_complex())
    assert (H.betti, H.torsion) == ((13, 3), ((2, 6), ()))
    with pytest.raises(dec.DataError, match="limit for finding a basis of its cycles is 10"):
        H.cycles(0)


def test_bases_agree_with_the_groups():
    H = topology.homology(dense_complex())
    assert [[z(c) for c in H.cycles(1)] for z in H.cocycles(1)] == np.eye(3).tolist()


def test_a_remainder_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(reduction, "_MOST_FOR_GROUPS", 10)
    with pytest.raises(dec.DataError, match="dense matrix"):
        topology.homology(dense_complex())
