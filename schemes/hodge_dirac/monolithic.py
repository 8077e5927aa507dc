"""The system (26) of Azerad and Hanot, assembled whole. It shares no solve with the cascade."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
from scipy import sparse

from dec import DataError, DeRham, SolverError
from dec.algebra.chains import stack
from dec.arrays.tables import Array, Sparse
from dec.parallel.matrices import Matrix, require_unshared, share_of
from dec.solvers.options import Settings
from dec.solvers.protocol import Result, Solve
from dec.systems.projection import Projection
from topology import homology


def matrix(V: DeRham) -> Sparse:
    """The symmetric matrix of (du, v) + (u, dv) + (p, v) + (u, q).

    The unknowns are the values of u_0, …, u_n, and then the coefficients of p on the
    `harmonic_forms` of degree 0, …, n. The right-hand side is the loads of f, and then zeros.
    """
    if not isinstance(V, DeRham):
        raise DataError(f"the matrix needs a DeRham space, not {type(V).__name__}.")
    return Dirac(V).matrix


class Dirac:
    """The matrix with its LU factors. `masses` replace the inner products of some degrees.

    The paper finds the kernel of the Dirac matrix D by an eigensolver. Here it is the solution of
    D h = 0 with unit periods, which is one regular system.
    """

    def __init__(self, V: DeRham, masses: Mapping[int, Sparse] | None = None) -> None:
        require_unshared("the monolithic system", "Use the default method.")
        degrees, H = range(V.dim + 1), homology(V.mesh, V.essential)
        M = sparse.csr_array(
            sparse.block_diag([masses[k] if masses and k in masses else V.mass(k) for k in degrees])
        )
        blocks = sparse.coo_array(sparse.block_diag([V.d(k) for k in degrees]))
        d = sparse.csr_array((blocks.data, (blocks.row + V.size(0), blocks.col)), M.shape)
        D, self._ends = M @ d + (M @ d).T, np.cumsum(V.sizes)
        self._scale = np.where(M.diagonal() != 0, abs(M.diagonal()), 1) ** -0.5

        cycles = [stack(H.cycles(k), V.basis(k).size)[:, V.pair.kept(k)] for k in degrees]
        C = sparse.csr_array(sparse.block_diag(cycles), dtype=float)
        kernel = periods = np.eye(sum(C.shape), C.shape[0], -C.shape[1])
        if C.shape[0]:
            kernel = _inverse(_bordered(D, C), self._scale)(periods)[: M.shape[0]]
        is_own = np.repeat(degrees, V.sizes)[:, None] == np.repeat(degrees, H.betti)
        self._harmonics = sparse.csr_array(kernel * is_own)
        self.matrix = _bordered(D, sparse.csr_array(self._harmonics.T @ M))

    @cached_property
    def _solve(self) -> Callable[[Array], Array]:
        return _inverse(self.matrix, self._scale)

    def __call__(self, F: Mapping[int, Array]) -> tuple[list[Array], list[Array]]:
        """The values of u and p for the loads of some degrees."""
        b, ends = np.zeros(self.matrix.shape[0]), self._ends
        for k, load in F.items():
            b[ends[k] - len(load) : ends[k]] = load
        u, p = np.split(self._solve(b[:, None])[:, 0], ends[-1:])
        return np.split(u, ends[:-1]), np.split(self._harmonics @ p, ends[:-1])


class DiracProjection(Projection):
    """The projection of k-forms, by the factors of the Dirac system that has their weight."""

    def __init__(self, V: DeRham, k: int, mass: Matrix) -> None:
        super().__init__(V, k, mass, Settings("direct"))
        M = share_of(mass)[V.pair.kept(k)][:, V.pair.kept(k)]
        # The weight's units would set the blocks of the matrix far apart.
        self.unit = float(M.diagonal().sum() / (V.mass(k).diagonal().sum() or 1)) or 1.0
        self.dirac, self._M = Dirac(V, {k: sparse.csr_array(M / self.unit)}), M

    @cached_property
    def prepared(self) -> Solve:
        k, places = self.k, np.searchsorted(self.pair.kept(self.k - 1), self.unknowns)

        def solve(b: Array, scale: float = 0.0) -> Result:
            load = np.bincount(places, b, len(self.pair.kept(k - 1)))
            dx = self.dirac({k - 1: load / self.unit})[0][k]
            size = float(np.sqrt(abs(dx @ (self._M @ dx))))
            x = self.dirac({k: self._M @ dx / self.unit})[0][k - 1]
            return Result(x[places], [size / (max(scale, size) or 1), 0])

        return solve


def _bordered(D: Sparse, B: Sparse) -> Sparse:
    rows: list[list[Sparse | None]] = [[D, B.T.tocsr()], [B, None]]
    return sparse.csr_array(sparse.block_array(rows))


def _inverse(A: Sparse, scale: Array) -> Callable[[Array], Array]:
    """A⁻¹, with the rows and columns scaled alike so that the pivots do not depend on units."""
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
            "memory ran out: use the default method."
        ) from None

    def solve(b: Array) -> Array:
        x = scale * factors.solve(scale * b)
        return np.asarray(x + scale * factors.solve(scale * (b - A @ x)))

    return solve
