"""The solvers on bare matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import splu

import dec
from dec.solvers import System, choice, direct
from dec.solvers.multigrid import coarsened, grounded, v_cycle

seeds = st.integers(0, 2**32 - 1)


def set_up(name, K, is_scalar=False, max_steps=1000):
    system = System(sparse.csr_array(K, dtype=float), K.shape[0], is_scalar)
    return dec.plugins.get("solver", name)(system, 1e-10, max_steps)


def laplacian(edges, weights=1.0):
    d = dec.SimplicialComplex(np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]]), axis=0)).d(0)
    return sparse.csr_array(d.T * weights @ d)


def line(size):
    """A matrix on which sweeps alone need about as many steps as it has rows."""
    return laplacian(np.arange(size - 1)[:, None] + [0, 1])


@pytest.mark.parametrize("name", ["direct", "cg", "auto"])
@given(seeds, st.integers(1, 8))
def test_any_solution_has_the_image_of_the_true_one(name, seed, rank):
    rng = np.random.default_rng(seed)
    d = rng.normal(size=(15, rank)) @ rng.normal(size=(rank, 12)) * 10 ** rng.uniform(-6, 6, 12)
    d[:, 0] = 0
    image = d @ rng.normal(size=12)
    x, history = set_up(name, d.T @ d)(d.T @ image)
    assert np.linalg.norm(d @ x - image) <= 1e-8 * np.linalg.norm(image)
    assert history[0] == 1
    assert min(history) <= 1e-10


@given(seeds)
def test_the_cost_counts_the_entries_of_the_factor(seed):
    rng = np.random.default_rng(seed)
    K = grounded(A := laplacian(rng.integers(60, size=(120, 2))), A.shape[0])
    order = direct.dissection(K)
    counts = np.diff(splu(sparse.csc_array(K[order][:, order]), **direct._SYMMETRIC).L.indptr)
    assert direct.cost(K, np.inf) == (direct._BYTES * counts.sum(), counts @ counts)


def test_factors_that_cannot_fit_are_refused(monkeypatch):
    monkeypatch.setattr(direct, "memory_limit", lambda: 1000)
    with pytest.raises(dec.SolverError, match=r"100 unknowns do not fit.*'cg'"):
        set_up("direct", line(100))


@pytest.mark.parametrize("max_steps", [5, 1000])
def test_auto_changes_to_a_factorisation_where_steps_do_not_pay(max_steps):
    K, wanted = line(4000), np.linspace(0, 1, 4000) ** 2
    solve = set_up("auto", K, max_steps=max_steps)
    assert solve.method == "cg"
    x, history = solve(K @ wanted)
    assert solve.method == "direct"
    assert x - x[0] == pytest.approx(wanted, abs=1e-8)
    assert min(max_steps, 100) < len(history) < 110
    assert len(solve(K @ wanted).history) <= 3


def test_auto_stays_with_multigrid_where_it_converges_or_memory_is_short(monkeypatch):
    K = line(4000)
    b = K @ np.linspace(0, 1, 4000) ** 2
    solve = set_up("auto", K, is_scalar=True)
    assert min(solve(b).history) <= 1e-10
    assert solve.method == "cg"
    monkeypatch.setattr(choice, "memory_limit", lambda: 1000)
    solve = set_up("auto", K, max_steps=150)
    assert len(solve(b).history) == 151
    assert solve.method == "cg"


@given(seeds)
def test_a_cycle_is_symmetric_and_positive(seed):
    rng = np.random.default_rng(seed)
    K = laplacian(rng.integers(700, size=(1000, 2)))
    cycle, (a, b) = v_cycle(K), rng.normal(size=(2, K.shape[0]))
    assert a @ cycle(a) > 0
    assert a @ cycle(b) == pytest.approx(b @ cycle(a), abs=1e-10 * (a @ cycle(a)))


@pytest.mark.parametrize("skew", [1, 3])
def test_coarse_levels_do_not_fill_up_on_graphs_without_geometry(skew):
    rng = np.random.default_rng(0)
    K = laplacian((5000 * rng.random((25_000, 2)) ** skew).astype(int))
    A, entries = grounded(K, K.shape[0]), 0
    while A.shape[0] > 300:
        A = coarsened(A)[1]
        entries += A.nnz
    assert entries < 5 * K.nnz
    history = set_up("cg", K, is_scalar=True)(K @ rng.normal(size=K.shape[0])).history
    assert len(history) < 20
    assert history[-1] <= 1e-10
