"""The solver `direct`: a sparse factorisation by SuperLU, in the order of nested dissection."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from dec import plugins
from dec.arrays.jit import compiled
from dec.arrays.memory import memory_limit
from dec.arrays.tables import Array, Sparse
from dec.errors import SingularError, SolverError
from dec.solvers.krylov import conjugate_gradients
from dec.solvers.multigrid import grounded
from dec.solvers.protocol import Preconditioner, Result, System

_SHIFT = 1e-13
"""Well above the rounding errors of a factorisation, on a matrix with a unit diagonal."""

_SYMMETRIC: dict[str, Any] = {
    "permc_spec": "NATURAL",
    "diag_pivot_thresh": 0,
    "relax": 1,  # relaxed supernodes add so much fill that curl–curl takes three times as long
    "options": {"SymmetricMode": True},
}
_BYTES = 32
"""For each entry of L: SuperLU keeps U as well, with indices, and grows its arrays in steps."""


Factorisation: TypeAlias = Callable[[Sparse], Preconditioner]
"""Takes a matrix with entries of the order 1 and no zero on its diagonal to a solve with it."""


def superlu(S: Sparse, pivots: bool = False) -> Preconditioner:
    """The solve with the factors of S. Unless it `pivots`, it keeps to the diagonal."""
    from scipy.sparse.linalg import splu

    order, limit = np.arange(S.shape[0]) if pivots else dissection(S), memory_limit()
    if (
        _BYTES * S.shape[0] ** 2 / 2 > limit
        and cost(S, limit, None if pivots else order).memory > limit
    ):
        raise SolverError(
            f"the factors of a system with {S.shape[0]:,} unknowns do not fit in the "
            f"{limit / 1e9:.3g} GB of memory that there are. Use the solver 'cg'."
        )
    try:
        factors = splu(sparse.csc_array(S[order][:, order]), **({} if pivots else _SYMMETRIC))
    except (RuntimeError, MemoryError) as error:
        raise (SingularError if "singular" in str(error) else SolverError)(
            f"a system with {S.shape[0]:,} unknowns cannot be factored ({error!r}). "
            "Use the solver 'cg'."
        ) from None
    places = np.argsort(order)
    return lambda r: factors.solve(r[order])[places]


def dissection(S: Sparse) -> Array:
    """The order in which METIS would eliminate the unknowns."""
    import pymetis

    pattern = sparse.csr_array((np.ones(S.nnz, bool), S.indices, S.indptr), S.shape)
    graph = sparse.triu(pattern + pattern.T, 1, "csr")
    if not (graph := graph + graph.T).nnz:
        return np.arange(S.shape[0])
    index = pymetis.zero_copy_dtype()
    edges = pymetis.CSRAdjacency(graph.indptr.astype(index), graph.indices.astype(index))
    return np.asarray(pymetis.nested_dissection(edges)[0])


@plugins.register("solver", "direct")
class Direct:
    """Factor K once. A step or two of conjugate gradients then removes what the shift left."""

    factorisation: Factorisation = staticmethod(superlu)

    def __init__(self, system: System, tolerance: float, max_steps: int) -> None:
        self._K, self._rest = system.matrix, (tolerance, max_steps)
        self.precondition = factored(system, type(self).factorisation)

    def __call__(self, b: Array, scale: float = 0.0) -> Result:
        return conjugate_gradients(self._K, b, self.precondition, scale, *self._rest)


def factored(system: System, factorisation: Factorisation) -> Preconditioner:
    """Very nearly an inverse of K on its range. It needs no knowledge of the kernel.

    With K scaled to a unit diagonal, S = K + ε is regular. But S⁻¹ magnifies by 1/ε whatever
    lies outside the range. The filter S⁻¹K = 1 - εS⁻¹ keeps the range, and shrinks the kernel by
    rounding over ε, so four passes undo that. A kernel of constants is simply grounded.
    """
    K = grounded(system.matrix, system.lowest) if system.is_scalar else system.matrix
    scale = np.where(K.diagonal() != 0, abs(K.diagonal()), np.inf) ** -0.5
    shift, passes = (_SHIFT / 100, 0) if system.is_scalar else (_SHIFT, 4)
    S = K * scale * scale[:, None] + shift * sparse.eye_array(len(scale))
    solve = factorisation(sparse.csr_array(S))

    def precondition(r: Array) -> Array:
        x = solve(scale * r)
        for _ in range(passes):
            x -= shift * solve(x)
        return np.asarray(scale * x)

    return precondition


class Cost(NamedTuple):
    """The bytes and the multiplications that a factorisation takes."""

    memory: float
    work: float


def cost(K: Sparse, limit: float, order: Array | None = None) -> Cost:
    """The cost of factoring K. The count stops once the memory is past a limit."""
    order = dissection(K) if order is None else order
    counts = _column_counts(K.indptr, K.indices, np.argsort(order), order, limit / _BYTES)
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
