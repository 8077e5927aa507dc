"""The least change of a vector that makes it meet conservation laws."""

from math import comb

import numpy as np
from scipy import sparse

from dec import Mesh, SolverError
from dec.arrays.tables import Array, Sparse
from dec.solvers.networks import solve_network

_ROUNDING = 1e-14


def vanishes(C: Sparse, x: Array) -> bool:
    """Whether each entry of C x is no more than the rounding of its terms."""
    return bool((abs(C @ x) <= _ROUNDING * (abs(C) @ abs(x))).all())


def nearest(x: Array, local: Sparse, periods: Sparse, freedom: Array) -> Array:
    """The y nearest to x, in the norm Σ (y - x)² / freedom, with local y = 0 and periods y = 0.

    `local` is the incidence matrix of a graph, and `periods` has a few long rows. Entries with no
    freedom must be zero, and stay so.
    """
    free = np.flatnonzero(freedom)
    C = sparse.vstack([local, periods], format="csr", dtype=float)[:, free]
    rows = np.flatnonzero(np.diff(C.indptr))
    C, nodes, W = C[rows], np.searchsorted(rows, local.shape[0]), freedom[free]
    missed = C @ x[free]
    if (abs(missed) <= _ROUNDING * (abs(C) @ abs(x[free]))).all():
        return x

    size = float(np.sqrt(x[free] ** 2 @ (1 / W)))
    multipliers, history = solve_network(C, int(nodes), W, missed, size, _ROUNDING)
    if not min(history) < 1e-10:
        raise SolverError(
            f"the projection of the data stopped at a relative residual of {min(history):.1e}. "
            "Some cells may be nearly flat: `dec info` gives the quality of the mesh.",
            history,
        )
    y = x.copy()
    y[free] -= W * (C.T @ multipliers)
    return y


def lumped_mass(mesh: Mesh, k: int, facets: Array | None = None) -> Array:
    """Weights m such that Σ m ω² is close to the squared L2 norm of a k-form, or of its trace."""
    K, dim = mesh.complex, mesh.dim - (facets is not None)
    if facets is not None and not len(facets):
        return np.zeros(K.size(k))
    # Each simplex hands equal shares of its measure down to its sides.
    shares = mesh.volumes(dim, facets)
    if facets is not None:
        shares = np.bincount(facets, shares, K.size(dim))
    for j in range(dim, k, -1):
        shares = abs(K.boundary(j)) @ shares / (j + 1)
    return np.asarray(comb(dim, k) * shares / mesh.volumes(k) ** 2)
