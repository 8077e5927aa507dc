"""The Laplacian of a network, bordered by a few long rows, on one rank or many."""

from typing import cast

import numpy as np
from scipy import sparse

from dec import ranks, shares
from dec.arrays import Array, Sparse
from dec.solvers.krylov import conjugate_gradients
from dec.solvers.multigrid import v_cycle
from dec.solvers.petsc import boomeramg_cycle
from dec.solvers.protocol import Result

_MAX_STEPS = 2000


def solve_network(
    C: Sparse, nodes: int, weights: Array, b: Array, scale: float, tolerance: float
) -> Result:
    """Some x with C diag(weights) Cᵀ x = b. The first rows of C are the `nodes` of a graph."""
    is_shared = ranks.count() > 1
    if is_shared:
        weights = shares.of_weights(weights, C[:nodes].T.tocsr())
    share = sparse.csr_array(C * weights) @ C.T.tocsr()
    cycle = (boomeramg_cycle if is_shared and nodes else v_cycle)(share[:nodes, :nodes])
    A = cast(Sparse, shares.summed(share))  # it is only multiplied by
    diagonal = A.diagonal()[nodes:]

    def precondition(r: Array) -> Array:
        return np.concatenate([cycle(r[:nodes]), r[nodes:] / diagonal])

    return conjugate_gradients(A, b, precondition, scale, tolerance, _MAX_STEPS)
