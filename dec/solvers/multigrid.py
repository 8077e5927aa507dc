"""The solver `cg`: conjugate gradients, preconditioned by algebraic multigrid."""

from functools import partial

import numpy as np
from scipy import sparse

from dec import plugins
from dec.arrays import Array, Sparse
from dec.graphs import components
from dec.solvers.krylov import Preconditioner, conjugate_gradients
from dec.solvers.protocol import Result, Solve, System


@plugins.register("solver", "auto")
@plugins.register("solver", "cg")
def multigrid_cg(system: System, tolerance: float, max_steps: int) -> Solve:
    """Conjugate gradients with multigrid: directly in degree 0, and by Hiptmair–Xu above it."""
    K, lowest = system.matrix, system.lowest
    block = K if lowest == K.shape[0] else K[:lowest, :lowest]
    if system.is_scalar:
        precondition = v_cycle(block)
    else:
        precondition = hiptmair_xu(block, system.nodal) if system.nodal else smoothed(block)
    if block is not K:
        precondition = smoothed(K, partial(_on_block, precondition, lowest))

    def solve(b: Array, scale: float = 0.0) -> Result:
        return conjugate_gradients(K, b, precondition, scale, tolerance, max_steps)

    return solve


def v_cycle(laplacian: Sparse) -> Preconditioner:
    """One multigrid cycle for a matrix like K_0, which may have the constants as its kernel."""
    import pyamg

    if not laplacian.shape[0]:
        return np.copy
    A = _for_pyamg(_grounded(laplacian))
    hierarchy = pyamg.ruge_stuben_solver(
        A,
        strength=("classical", {"theta": 0.25, "norm": "min"}),
        max_coarse=300,
        coarse_solver="splu",
    )
    return lambda r: np.asarray(hierarchy.solve(r, maxiter=1, tol=0))


def hiptmair_xu(K: Sparse, nodal: tuple[Sparse, ...]) -> Preconditioner:
    """Gauss–Seidel sweeps round a correction by nodal vector fields.

    This is the method of Hiptmair and Xu (Nodal auxiliary space preconditioning in H(curl) and
    H(div) spaces). K has no mass term, so exact forms need no correction. The sum of ΠᵀKΠ over
    the components is a Laplacian with the material in it, and one hierarchy serves them all.
    """
    first, *others = (Π.T.tocsr() @ (K @ Π) for Π in nodal)
    cycle = v_cycle(sum(others, first) / len(others))
    return smoothed(K, lambda r: np.asarray(sum(Π @ cycle(Π.T @ r) for Π in nodal)))


def smoothed(K: Sparse, correct: Preconditioner = np.zeros_like) -> Preconditioner:
    """A correction between a forward and a backward Gauss–Seidel sweep."""
    from pyamg.relaxation.relaxation import gauss_seidel

    K = _for_pyamg(K)

    def precondition(r: Array) -> Array:
        x = np.zeros(len(r))
        gauss_seidel(K, x, r, sweep="forward")
        x += correct(r - K @ x)
        gauss_seidel(K, x, r, sweep="backward")
        return x

    return precondition


def _on_block(precondition: Preconditioner, size: int, r: Array) -> Array:
    return np.pad(precondition(r[:size]), (0, len(r) - size))


def _grounded(A: Sparse) -> Sparse:
    """A made definite, by tying one node to the ground in each part that floats."""
    part, diagonal = components(A), A.diagonal()
    floats = np.bincount(part, A.sum(axis=1)) <= 1e-13 * np.bincount(part, diagonal)
    by_stiffness = np.argsort(-diagonal)
    roots = by_stiffness[np.unique(part[by_stiffness], return_index=True)[1]][floats]
    ties = np.where(diagonal[roots] > 0, diagonal[roots], 1)
    return sparse.csr_array(A + sparse.csr_array((ties, (roots, roots)), A.shape))


def _for_pyamg(A: Sparse) -> Sparse:
    A = sparse.csr_array(A)
    A.sum_duplicates()
    A.indices, A.indptr = sparse.safely_cast_index_arrays(A, np.int32, "pyamg")
    return A
