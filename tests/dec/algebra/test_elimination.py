import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import sparse
from scipy.sparse.csgraph import connected_components, shortest_path
from sympy.matrices.normalforms import invariant_factors

import dec
from dec.algebra import Elimination, smith
from dec.testing import domains
from tests.strategies import generators


def matrices(largest):
    shapes = array_shapes(min_dims=2, max_dims=2, max_side=6)
    return arrays(np.int64, shapes, elements=st.integers(-largest, largest), fill=st.nothing())


@given(matrices(2), generators)
def test_a_sweep_meets_the_rows_used_and_keeps_the_other_values(A, rng):
    known = np.flatnonzero(rng.random(A.shape[1]) < 0.3)
    order = Elimination(sparse.csr_array(A), known)
    assert sorted([*known, *order.columns, *order.free]) == list(range(A.shape[1]))
    f, free = rng.normal(size=len(A)), rng.normal(size=len(order.free))
    x = order.sweep(f, free)
    assert np.allclose((A @ x)[order.rows], f[order.rows])
    assert not x[known].any()
    assert (x[order.free] == free).all()


@given(domains())
def test_the_tree_of_d0_is_breadth_first(domain):
    K = domain[0].complex
    order = Elimination(K.d(0))
    assert order.free.tolist() == [0]

    def depths(d):
        return shortest_path(abs(d.T @ d), unweighted=True, indices=0)

    assert (depths(K.d(0)[order.rows]) == depths(K.d(0))).all()


def one_step_at_a_time(A, known):
    """The rule of `Elimination`, with plain lists."""
    left, steps = set(range(A.shape[1])) - set(known), []

    def unknown(row):
        return [j for j in np.flatnonzero(A[row]) if j in left]

    queues = {n: [row for row in range(len(A)) if len(unknown(row)) == n] for n in (1, 2)}
    while left:
        row, column = -1, min(left)
        if n := 1 if queues[1] else 2 if queues[2] else 0:
            row = queues[n].pop(0)
            if len(unknown(row)) != n or (n == 1 and abs(A[row, unknown(row)[0]]) != 1):
                continue
            column = unknown(row)[0]
        steps.append((row if n == 1 else -1, column))
        left.remove(column)
        for row in np.flatnonzero(A[:, column]):
            queues.get(len(unknown(row)), []).append(row)
    return steps


@given(st.sampled_from((1, 3, 512)), generators)
def test_batches_keep_the_order_of_single_steps(batch, rng):
    A = rng.choice([0, 1, -1, 2], (40, 25), p=[0.88, 0.05, 0.05, 0.02])
    known = np.flatnonzero(rng.random(25) < 0.1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dec.algebra.pivoting._BATCH", batch)
        patch.setattr("dec.arrays.tables.BLOCK", 4)
        order = Elimination(sparse.csr_array(A), known)
    steps = one_step_at_a_time(A, known)
    assert list(zip(order.rows, order.columns, strict=True)) == [s for s in steps if s[0] >= 0]
    assert order.free.tolist() == [column for row, column in steps if row < 0]


@given(generators)
def test_a_root_of_a_graph_extends_to_its_component(rng):
    d = dec.SimplicialComplex([rng.permutation(20)[:2] for _ in range(12)]).d(0)
    order, labels = Elimination(d), connected_components(d.T @ d)[1]
    for factor in 1, 3:
        extensions, images = order.extend([{root: factor} for root in order.free.tolist()])
        assert not any(len(image.cells) for image in images)
        for root, (cells, values) in zip(order.free, extensions, strict=True):
            assert sorted(cells) == np.flatnonzero(labels == labels[root]).tolist()
            assert (values == factor).all()


def test_a_sweep_past_64_bits_goes_on_exactly():
    # x[i + 1] = 3 x[i]
    A = sparse.csr_array(np.eye(60, 61, 1, dtype=int) - 3 * np.eye(60, 61, dtype=int))
    order = Elimination(A)
    (first, again), images = order.extend([{0: 1}, {0: -2}])
    assert dict(zip(*first, strict=True)) == {i: 3**i for i in range(61)}
    assert again.values.tolist() == [-2 * 3**i for i in range(61)]
    assert not any(len(image.cells) for image in images)


@given(matrices(30))
def test_the_diagonal_form_has_the_invariant_factors_that_sympy_finds(A):
    domain, codomain = smith.Basis(), smith.Basis()
    pivots = smith.diagonalize(smith.columns_of(sparse.csr_array(A)), domain, codomain)
    expected = [abs(q) for q in invariant_factors(sympy.Matrix(A)) if q]
    assert len(pivots) == len(expected)
    assert smith.invariant_factors(p.value for p in pivots) == tuple(q for q in expected if q > 1)

    def dense(vector, size):
        return sympy.Matrix(size, size, lambda i, j: vector(j).get(i, 0))

    diagonal = sympy.zeros(*A.shape)
    for row, column, value in pivots:
        diagonal[row, column] = value
    m, n = A.shape
    assert dense(codomain.dual, m).T * sympy.Matrix(A) * dense(domain.vector, n) == diagonal
    assert dense(domain.dual, n).T * dense(domain.vector, n) == sympy.eye(n)


def test_an_inverse_past_64_bits_is_refused_and_not_wrapped():
    A = np.eye(3, dtype=int) + 2**40 * np.eye(3, k=1, dtype=int)
    for matrix in A, A.T:
        with pytest.raises(dec.DataError, match="81 bits"):
            smith.right_inverse(sparse.csr_array(matrix))


@given(matrices(3))
def test_a_right_inverse_exists_just_when_all_invariant_factors_are_one(A):
    inverse = smith.right_inverse(sparse.csr_array(A))
    units = sum(abs(q) == 1 for q in invariant_factors(sympy.Matrix(A)))
    assert (inverse is not None) == (units == len(A))
    assert inverse is None or (A @ inverse == np.eye(len(A))).all()
