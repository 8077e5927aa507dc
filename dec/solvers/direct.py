"""The solver `direct`: a sparse factorisation of a semidefinite matrix."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from dec import plugins
from dec.arrays.jit import compiled
from dec.arrays.memory import memory_limit
from dec.arrays.tables import Array, Sparse
from dec.errors import SolverError
from dec.solvers.krylov import conjugate_gradients
from dec.solvers.multigrid import grounded
from dec.solvers.protocol import Preconditioner, Result, Solve, System

_SHIFT = 1e-13
"""Well above the rounding errors of a factorisation, on a matrix with a unit diagonal."""

_SYMMETRIC: dict[str, Any] = {
    "permc_spec": "MMD_AT_PLUS_A",
    "diag_pivot_thresh": 0,
    "relax": 1,  # relaxed supernodes add so much fill that curl–curl takes three times as long
    "options": {"SymmetricMode": True},
}
_BYTES = 32
"""For each entry of L: SuperLU keeps U as well, with indices, and grows its arrays in steps."""


@plugins.register("solver", "direct")
def direct(system: System, tolerance: float, max_steps: int) -> Solve:
    """Factor K once. A step or two of conjugate gradients then removes what the shift left."""
    K, limit = system.matrix, memory_limit()
    if _BYTES * K.shape[0] ** 2 / 2 > limit and cost(K, limit).memory > limit:
        raise SolverError(
            f"the factors of a system with {K.shape[0]:,} unknowns do not fit in the "
            f"{limit / 1e9:.3g} GB of memory that there are. Use the solver 'cg'."
        )
    precondition = factored(system)

    def solve(b: Array, scale: float = 0.0) -> Result:
        return conjugate_gradients(K, b, precondition, scale, tolerance, max_steps)

    return solve


def factored(system: System) -> Preconditioner:
    """Very nearly an inverse of K on its range. It needs no knowledge of the kernel.

    With K scaled to a unit diagonal, S = K + ε is regular. But S⁻¹ magnifies by 1/ε whatever
    lies outside the range. The filter S⁻¹K = 1 - εS⁻¹ keeps the range, and shrinks the kernel by
    rounding over ε, so four passes undo that. A kernel of constants is simply grounded.
    """
    from scipy.sparse.linalg import splu

    K = grounded(system.matrix, system.lowest) if system.is_scalar else system.matrix
    scale = np.where(K.diagonal() != 0, abs(K.diagonal()), np.inf) ** -0.5
    shift, passes = (_SHIFT / 100, 0) if system.is_scalar else (_SHIFT, 4)
    S = K * scale * scale[:, None] + shift * sparse.eye_array(len(scale))
    try:
        factors = splu(sparse.csc_array(S), **_SYMMETRIC)
    except (RuntimeError, MemoryError) as error:
        raise SolverError(
            f"a system with {len(scale):,} unknowns cannot be factored ({error!r}). "
            "Use the solver 'cg'."
        ) from None

    def precondition(r: Array) -> Array:
        x = factors.solve(scale * r)
        for _ in range(passes):
            x -= shift * factors.solve(x)
        return np.asarray(scale * x)

    return precondition


class Cost(NamedTuple):
    """The bytes and the multiplications that a factorisation takes."""

    memory: float
    work: float


def cost(K: Sparse, limit: float) -> Cost:
    """The cost of factoring K. The count stops once the memory is past a limit."""
    from scipy.sparse.linalg import spilu

    # SciPy gives its ordering only with a factorisation, so it is asked for one that drops all.
    pattern = sparse.csr_array((np.ones(K.nnz), K.indices, K.indptr), K.shape)
    dominant = sparse.csc_array(pattern + K.nnz * sparse.eye_array(K.shape[0]))
    places = spilu(dominant, drop_tol=1, fill_factor=1, **_SYMMETRIC).perm_c
    counts = _column_counts(K.indptr, K.indices, places, np.argsort(places), limit / _BYTES)
    return Cost(_BYTES * float(counts.sum()), float(counts @ counts))


@compiled
def _column_counts(starts: Array, columns: Array, places: Array, rows: Array, most: float) -> Array:
    """The entries in each column of L. A row of L is a union of paths in the elimination tree."""
    size = total = len(rows)
    counts, parent, seen = np.ones(size), np.full(size, -1), np.full(size, -1)
    for i in range(size):
        for entry in range(starts[rows[i]], starts[rows[i] + 1]):
            j = np.int64(places[columns[entry]])
            while j < i and seen[j] != i:
                if parent[j] < 0:
                    parent[j] = i
                seen[j] = i
                counts[j] += 1
                total += 1
                j = parent[j]
        if total > most:
            break
    return counts
