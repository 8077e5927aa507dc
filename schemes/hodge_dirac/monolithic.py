"""The system (26) of Azerad and Hanot, assembled whole. It shares no solve with the cascade."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from dec import DataError, DeRham, SolverError
from dec.algebra.chains import stack
from dec.arrays import Array, Sparse
from dec.shares import require_unshared
from topology import homology


def matrix(V: DeRham) -> Sparse:
    """The symmetric matrix of (du, v) + (u, dv) + (p, v) + (u, q).

    The unknowns are the values of u_0, …, u_n, and then the coefficients of p on the
    `harmonic_forms` of degree 0, …, n. The right-hand side is the loads of f, and then zeros.
    """
    if not isinstance(V, DeRham):
        raise DataError(f"the matrix needs a DeRham space, not {type(V).__name__}.")
    return _assembled(V)[0]


def monolithic(V: DeRham, F: Sequence[Array]) -> tuple[list[Array], list[Array]]:
    """The values of u and p for the loads F, by a sparse LU factorisation."""
    require_unshared("the monolithic system", 'Use method="cascade".')
    A, H, scale = _assembled(V)
    x = _solved(A, scale, np.pad(np.concatenate(F), (0, H.shape[1]))[:, None])[:, 0]
    ends = np.cumsum(V.sizes)
    return np.split(x[: ends[-1]], ends[:-1]), np.split(H @ x[ends[-1] :], ends[:-1])


def _assembled(V: DeRham) -> tuple[Sparse, Sparse, Array]:
    """The matrix, the harmonic forms as columns, and the scale of each value of u.

    The paper finds the kernel of the Dirac matrix D by an eigensolver. Here it is the solution of
    D h = 0 with unit periods, which is one regular system.
    """
    degrees, H = range(V.dim + 1), homology(V.mesh, V.essential)
    M = sparse.csr_array(sparse.block_diag([V.mass(k) for k in degrees]))
    blocks = sparse.coo_array(sparse.block_diag([V.d(k) for k in degrees]))
    d = sparse.csr_array((blocks.data, (blocks.row + V.size(0), blocks.col)), M.shape)
    D, scale = M @ d + (M @ d).T, np.where(M.diagonal() != 0, abs(M.diagonal()), 1) ** -0.5

    cycles = [stack(H.cycles(k), V.basis(k).size)[:, V.pair.kept(k)] for k in degrees]
    C = sparse.csr_array(sparse.block_diag(cycles), dtype=float)
    periods = np.eye(sum(C.shape), C.shape[0], -C.shape[1])
    kernel = _solved(_bordered(D, C), scale, periods)[: M.shape[0]] if C.shape[0] else periods
    is_own = np.repeat(degrees, V.sizes)[:, None] == np.repeat(degrees, H.betti)
    harmonics = sparse.csr_array(kernel * is_own)
    return _bordered(D, sparse.csr_array(harmonics.T @ M)), harmonics, scale


def _bordered(D: Sparse, B: Sparse) -> Sparse:
    rows: list[list[Sparse | None]] = [[D, B.T.tocsr()], [B, None]]
    return sparse.csr_array(sparse.block_array(rows))


def _solved(A: Sparse, scale: Array, b: Array) -> Array:
    """A⁻¹b, with the rows and columns scaled alike so that the pivots do not depend on units."""
    from scipy.sparse.linalg import norm, splu

    size = len(scale)
    inner = abs(A[:size, :size] * scale * scale[:, None]).sum() / size or 1
    border = 1e-3 * inner / norm(A[size:, :size] * scale, axis=1)
    scale = np.concatenate([scale, border])[:, None]
    try:
        factors = splu(sparse.csc_array(A * scale * scale.T))
    except RuntimeError as error:
        raise SolverError(
            f"the Dirac matrix cannot be factored ({error}). The metric is not positive, or "
            "memory ran out: use the cascade."
        ) from None
    x = scale * factors.solve(scale * b)
    return np.asarray(x + scale * factors.solve(scale * (b - A @ x)))
