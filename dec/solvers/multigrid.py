"""The solver `cg`: conjugate gradients, preconditioned by algebraic multigrid."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from dec import plugins
from dec.arrays.graphs import components
from dec.arrays.tables import Array, Sparse, ratio, table_matrix
from dec.arrays.threads import each
from dec.solvers.gauss_seidel import GaussSeidel
from dec.solvers.krylov import conjugate_gradients
from dec.solvers.protocol import Preconditioner, Result, System

_COARSEST = 150


@plugins.register("solver", "cg")
class MultigridCG:
    """Conjugate gradients with multigrid: directly in degree 0, and by Hiptmair–Xu above it."""

    takes_operators = True

    def __init__(self, system: System, tolerance: float, max_steps: int) -> None:
        self._K, self._rest = system.matrix, (tolerance, max_steps)
        self.precondition = multilevel(system)

    def __call__(self, b: Array, scale: float = 0.0) -> Result:
        return conjugate_gradients(self._K, b, self.precondition, scale, *self._rest)


def multilevel(system: System) -> Preconditioner:
    """The preconditioner for Whitney's forms, with sweeps over those of a higher order round it."""
    K, lowest = system.matrix, system.lowest
    if system.preconditioner or not system.is_assembled:
        return system.preconditioner or np.copy
    block = K if lowest == K.shape[0] else K[:lowest, :lowest]
    if system.is_scalar:
        precondition = v_cycle(block)
    else:
        precondition = hiptmair_xu(block, system.nodal, system.walls)
    if block is K:
        return precondition
    return GaussSeidel(K).around(lambda r: np.pad(precondition(r[:lowest]), (0, len(r) - lowest)))


def hiptmair_xu(K: Sparse, nodal: Sequence[Sparse], walls: Sequence[Sparse]) -> Preconditioner:
    """Gauss–Seidel sweeps round a correction by nodal vector fields, one component at a time.

    This is the method of Hiptmair and Xu (Nodal auxiliary space preconditioning in H(curl) and
    H(div) spaces). K has no mass term, so exact forms need no correction. Each ΠᵀKΠ holds the
    material and the essential conditions, but misses the derivatives along its own component. A
    little of their sum, which is a whole Laplacian, puts those back.

    A field across a thin, oblique wall has little energy, though each of its components has much.
    So the fields that are normal to the essential boundary get a correction of their own.
    """
    spaces = [_in_order_of_use(Π) for Π in (*nodal, *walls)]
    parts = each(lambda Π: Π.T.tocsr() @ (K @ Π), spaces, K.nnz)
    whole = 0.02 * sum(parts[1 : len(nodal)], parts[0]) if nodal else 0
    cycles = [v_cycle(A + whole if i < len(nodal) else A) for i, A in enumerate(parts)]
    corrections = [_through(Π, cycle) for Π, cycle in zip(spaces, cycles, strict=True)]
    return GaussSeidel(K).around(lambda r: sum(each(lambda c: c(r), corrections, K.nnz), 0 * r))


def _in_order_of_use(Π: Sparse) -> Sparse:
    """Π with its columns in the order in which the rows need them, and without the unused ones."""
    first = np.full(Π.shape[1], Π.nnz)
    np.minimum.at(first, Π.indices, np.arange(Π.nnz))
    return Π[:, np.argsort(first)[: np.count_nonzero(first < Π.nnz)]]


def _through(P: Sparse, precondition: Preconditioner) -> Preconditioner:
    transposed = P.T
    return lambda r: P @ precondition(transposed @ r)


def v_cycle(laplacian: Sparse) -> Preconditioner:
    """One multigrid cycle for a matrix like K_0, which may have the constants as its kernel."""
    return _cycle(grounded(laplacian, laplacian.shape[0])) if laplacian.shape[0] else np.copy


def _cycle(A: Sparse) -> Preconditioner:
    if A.shape[0] <= _COARSEST:
        # Grounding leaves a kernel where there are more nodal values than free edges.
        scale = np.outer(*[ratio(np.ones(1), np.sqrt(abs(A.diagonal())))] * 2)
        inverse = scale * np.linalg.pinv(scale * A.toarray(), rtol=1e-14, hermitian=True)
        return lambda r: np.asarray(inverse @ r)
    P, coarse = coarsened(A)
    if not 0 < coarse.shape[0] < A.shape[0]:  # no strong couplings are left, so sweeps suffice
        return GaussSeidel(A).around(np.zeros_like)
    return GaussSeidel(A).around(_through(P, _cycle(coarse)))


def coarsened(A: Sparse) -> tuple[Sparse, Sparse]:
    """An interpolation P from fewer nodes, by Ruge and Stüben's method, and PᵀAP.

    On a graph with hubs, or with no geometry behind it, PᵀAP would fill up. There each node takes
    the value of just one coarse node, which cannot add entries.
    """
    from pyamg.classical.interpolate import classical_interpolation
    from pyamg.classical.split import RS
    from pyamg.strength import classical_strength_of_connection

    A.sum_duplicates()
    A.indices, A.indptr = sparse.safely_cast_index_arrays(A, np.int32, "pyamg")
    # pyamg compares entries with absolute numbers, and prints where they are small. Its result
    # does not depend on the scale of a row, and powers of two round nothing.
    exponents = np.repeat(np.frexp(A.diagonal())[1], np.diff(A.indptr))
    unit = sparse.csr_array((np.ldexp(A.data, -exponents), A.indices, A.indptr), A.shape)
    strong = classical_strength_of_connection(unit, theta=0.25, norm="min")
    # The second pass copes with erratic weights, and is cheap only where nodes have few neighbours.
    is_coarse = RS(strong, second_pass=A.nnz < 8 * A.shape[0])
    P = sparse.csr_array(classical_interpolation(unit, strong, is_coarse))
    counts = np.diff(P.indptr).astype(float)
    products = np.repeat(counts, np.diff(A.indptr)) @ counts[A.indices]
    most = max(1.5 * A.nnz, 80 * P.shape[1])  # on a mesh in 3D, coarse rows have some 50 entries
    if products <= 100 * A.nnz and (coarse := P.T.tocsr() @ (A @ P)).nnz <= most:
        return P, coarse
    strongest = np.reshape(abs(P).argmax(axis=1), (-1, 1))
    P = table_matrix(strongest, counts[:, None].clip(max=1), P.shape[1])
    return P, P.T.tocsr() @ (A @ P)


def grounded(A: Sparse, nodes: int) -> Sparse:
    """A made definite, by tying one of its first `nodes` to the ground in each part that floats."""
    block = A if nodes == A.shape[0] else A[:nodes, :nodes]
    part, diagonal = components(block), block.diagonal()
    floats = np.bincount(part, block.sum(axis=1)) <= 1e-13 * np.bincount(part, diagonal)
    by_stiffness = np.argsort(-diagonal)
    roots = by_stiffness[np.unique(part[by_stiffness], return_index=True)[1]][floats]
    ties = np.where(diagonal[roots] > 0, diagonal[roots], 1)
    return sparse.csr_array(A + sparse.csr_array((ties, (roots, roots)), A.shape))
