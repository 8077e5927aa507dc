"""Gauss–Seidel sweeps, the order that they run in, and the threads beside them."""

import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import dec
import schemes
from dec.arrays import threads
from dec.arrays.graphs import band_order
from dec.solvers.gauss_seidel import GaussSeidel


@given(st.integers(0, 99), st.integers(1, 12), st.booleans())
def test_sweeps_are_the_triangular_solves_of_the_textbook(seed, size, has_empty_row):
    random = np.random.default_rng(seed)
    B = random.normal(size=(size, size)) * (random.random((size, size)) < 0.4)
    K, r, C = B @ B.T + np.eye(size), random.normal(size=size), random.normal(size=(size, size))
    x = np.linalg.solve(np.tril(K), r)
    x += C @ (r - K @ x)
    x += np.linalg.solve(np.triu(K), r - K @ x)
    if has_empty_row:
        K, r, C, x = np.pad(K, (1, 0)), np.r_[1, r], np.pad(C, (1, 0)), np.r_[0, x]
    assert GaussSeidel(sparse.csr_array(K)).around(C.dot)(r) == pytest.approx(x)


@given(st.permutations(range(12)))
def test_a_shuffled_path_is_numbered_along_itself(nodes):
    edges = np.column_stack([nodes[:-1], nodes[1:]])
    numbers = band_order(edges, 12)
    assert sorted(numbers) == list(range(12))
    assert (abs(np.diff(numbers[edges])) == 1).all()


@pytest.mark.parametrize(("asked", "most"), [("1", 1), ("1,4", 1), ("0", 1), ("many", 2**20)])
def test_the_threads_heed_the_environment(monkeypatch, asked, most):
    monkeypatch.setenv("OMP_NUM_THREADS", asked)
    assert 1 <= threads.count() <= most


def test_threads_change_no_digit(monkeypatch):
    def solved(count):
        monkeypatch.setattr(threads, "count", lambda: count)
        problem = schemes.CurlDiv(dec.meshes.box((5, 5, 5)), curl=["-y", "x", "0"])
        return schemes.solve(problem, "rapetti-dubois-bossavit", solver="cg").form.values

    monkeypatch.setattr(threads, "_WORTH_A_THREAD", 0)
    assert np.array_equal(solved(1), solved(3))
    assert threading.get_ident() not in threads.each(lambda _: threading.get_ident(), [0, 1], 0)
