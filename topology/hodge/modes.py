"""The lowest eigenpairs of K_k u = λ M_k u on the coexact forms, where K_k is definite."""

from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate

import numpy as np
from scipy import sparse

from dec import DataError, SolverError
from dec.arrays.memory import require_memory
from dec.arrays.tables import Array, adjoint
from dec.errors import counted
from dec.forms.fields.coefficients import FieldLike
from dec.parallel.matrices import Matrix, gram, share_of, summed
from dec.solvers.options import Settings
from topology.hodge.splitting import HodgeSpace, Splitting, splitting, star_name

SMALL = 400
"""So few unknowns are quicker by a dense solver."""

_TOLERANCE = 1e-8

_BLOCKS = 6
"""The search space is cut back before it has more blocks than this."""

_ROUGH = 1e-2
"""The accuracy of a direction of search. More of it costs steps, and saves hardly any."""


def ranks(V: HodgeSpace) -> list[int]:
    """The rank of each d_k, which is the number of coexact k-forms."""
    others = np.subtract(V.sizes, V.betti).tolist()
    return list(accumulate(others, lambda exact, size: size - exact))


def coexact_modes(
    here: Splitting, weight: FieldLike, count: int, settings: Settings
) -> tuple[Array, Array]:
    """The lowest values, and M-orthonormal forms as rows. `weight` is that of the degree above."""
    V, k = here.space, here.k
    size, rank = V.size(k), ranks(V)[k]
    block = min(count + 2 + count // 8, rank)
    is_dense = size <= max(SMALL, 2 * _BLOCKS * block)
    numbers = size * (5 * size if is_dense else 3 * _BLOCKS * block)
    require_memory(8 * numbers, f"finding {count:,} modes of {size:,} unknowns", "Ask for fewer.")
    above = splitting(V, k + 1, weight, replace(settings, tolerance=_ROUGH))
    if not is_dense:
        return _davidson(here, above, count, block, settings)

    from scipy.linalg import eigh

    d, M_above = V.d(k), _mass(above)
    K, M = gram(d.T.tocsr(), M_above), gram(sparse.eye_array(size).tocsr(), _mass(here))
    values, columns = eigh(K.toarray(), M.toarray())
    if values[0] < -1e-9 * values[-1]:
        raise _indefinite(V, here.k + 1)
    U = columns[:, size - rank :][:, :count]  # topology says how many values are zero
    # Rayleigh's quotient is free of the rounding that the greatest value leaves in the others.
    return np.vecdot((d @ U).T, (M_above @ (d @ U)).T).real, U.T


def _davidson(
    here: Splitting, above: Splitting, count: int, block: int, settings: Settings
) -> tuple[Array, Array]:
    """Rayleigh–Ritz in a space that grows by Green's operator of each residual.

    One start vector would span only one form of each eigenspace. A random block spans as many as
    it has rows, and it has more than are asked for. The rows of X are coexact and K-orthonormal,
    so the eigenvalues of G = X̄ M Xᵀ stand for 1 / λ.
    """
    V, tolerance = here.space, settings.tolerance or _TOLERANCE
    d, M, M_above = 1.0 * V.d(here.k), _mass(here), _mass(above)

    def K(rows: Array) -> Array:
        return np.asarray((adjoint(d) @ (M_above @ (d @ rows.T))).T)

    def green(residual: Array, λ: float) -> Array:
        """K⁻¹ of a residual, up to a closed form. It is zero for one within the tolerance."""
        exact = here.solve(np.zeros(len(residual)), V.boundary(here.k) @ residual, np.sqrt(λ))[0]
        load = residual - M @ (exact + here.harmonic(residual))
        return above.solve(np.zeros(d.shape[0]), load, tolerance / _ROUGH)[1]

    W = np.random.default_rng(0).normal(size=(block, M.shape[0])) / np.sqrt(M.diagonal().real)
    X, G, last, history = W[:0], np.zeros((0, 0)), np.zeros((0, 0)), []
    for _ in range(settings.max_steps):
        W = np.array([here.with_codifferential(w, None) for w in _orthonormal(W, X, K)])
        X = np.vstack([X, W.reshape(-1, X.shape[1])])
        new = X.conj() @ (M @ X[len(G) :].T)
        G = np.block([[G, new[: len(G)]], [new.conj().T]])
        μ, C = (a[..., ::-1] for a in np.linalg.eigh(G))
        λ, U = 1 / μ[:block], C[:, :block].T @ X
        W = np.array([green(r, λ[0]) for r in K(U) - λ[:, None] * (M @ U.T).T])
        if ((squares := np.vecdot(W, K(W)).real) < 0).any():
            raise _indefinite(V, here.k + 1)
        history.append(float(np.sqrt(squares[:count].max())))
        if history[-1] <= tolerance:
            return λ[:count], np.sqrt(λ[:count, None]) * U[:count]

        W, before, last = W[squares > tolerance**2], last, C[:, :block]
        if len(X) + len(W) > _BLOCKS * block:
            # With the forms of the step before, the pace stays that of conjugate gradients.
            before = np.pad(before, ((0, len(X) - len(before)), (0, 0)))
            Q = np.linalg.qr(np.hstack([C[:, : 2 * block], before]))[0]
            X, G, last = Q.T @ X, Q.conj().T @ G @ Q, Q.conj().T @ last
    raise SolverError(
        f"the eigenpairs did not converge: after {counted(len(history), 'step')} the relative "
        f"residual is {history[-1]:.1e}, and the tolerance is {tolerance:.1e}. Raise max_steps or "
        "the tolerance. If the values lie very close together, a greater count helps.",
        history,
    )


def _orthonormal(W: Array, X: Array, K: Callable[[Array], Array]) -> Array:
    """K-orthonormal rows that span what W adds to X."""
    W = W / np.sqrt(abs(np.vecdot(W, K(W)).real))[:, None]
    for _ in range(2):  # the second pass mends what cancellation spoils in the first
        W = W - K(W) @ X.conj().T @ X
        squares, axes = np.linalg.eigh(K(W).conj() @ W.T)
        W = (axes[:, squares > 1e-10] / np.sqrt(squares[squares > 1e-10])).T @ W
    return np.asarray(W)


def _mass(split: Splitting) -> Matrix:
    kept, M = split.space.pair.kept(split.k), split.project.mass
    return M if len(kept) == M.shape[0] else summed(share_of(M)[kept][:, kept])


def _indefinite(V: HodgeSpace, k: int) -> DataError:
    return DataError(
        f"with the {star_name(V, k)} star, the Laplacian of this mesh has negative eigenvalues. "
        "Use a mesh whose cells hold their circumcentres, or the Galerkin or barycentric metric."
    )
