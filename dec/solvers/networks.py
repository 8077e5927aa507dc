"""The Laplacian of a network, bordered by a few long rows, on one rank or many."""

import numpy as np
from scipy import sparse

from dec.arrays.tables import Array, Sparse
from dec.parallel import matrices, mpi
from dec.solvers.multigrid import v_cycle
from dec.solvers.options import Settings
from dec.solvers.petsc import boomeramg_cycle
from dec.solvers.protocol import Result, System

_MAX_STEPS = 2000


def solve_network(
    C: Sparse, nodes: int, weights: Array, b: Array, scale: float, tolerance: float
) -> Result:
    """Some x with C diag(weights) Cᵀ x = b. The first rows of C are the `nodes` of a graph."""
    is_shared = mpi.count() > 1
    if is_shared:
        weights = matrices.of_weights(weights, C[:nodes].T.tocsr())
    share = sparse.csr_array(C * weights) @ C.T.tocsr()
    cycle = (boomeramg_cycle if is_shared and nodes else v_cycle)(share[:nodes, :nodes])
    A = matrices.summed(share)
    diagonal = A.diagonal()[nodes:]

    def precondition(r: Array) -> Array:
        return np.concatenate([cycle(r[:nodes]), r[nodes:] / diagonal])

    return Settings("cg", tolerance, _MAX_STEPS).prepare(System(A, preconditioner=precondition))(
        b, scale
    )
