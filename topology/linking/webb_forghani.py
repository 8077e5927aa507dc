"""Algorithm 2 of Alonso Rodríguez and Valli, Finite element potentials, §4.4.

It shares no code with `dec.algebra.Elimination`, for each is the check on the other.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec import Chain, Cochain, CochainComplex, Mesh
from dec.algebra.chains import stack
from dec.arrays.jit import compiled
from dec.arrays.tables import Array, Sparse, frozen, mask_of
from topology.linking.pushing import linking_matrix, overlap
from topology.trees.forest import Forest


def fields_round(
    mesh: Mesh, wires: list[Chain], inner: list[Chain], linking: Array
) -> list[Cochain]:
    """For each of `wires`, a boundary loop pushed outside, the field (7) of a unit current in it.

    `inner` is a basis of H_1 of the domain, and `linking[i, j]` links inner[i] with wires[j].
    """
    if not wires:
        return []
    K, loops = mesh.complex, stack(inner, mesh.complex.size(1))
    order = WebbForghani(K, loops)
    restarts = linking_matrix(mesh, order.tree.circuits(order.stalls), stack(wires, K.size(1)))

    fields, no_current = [], np.zeros(K.size(2))
    for periods, values in zip(linking.T, restarts.toarray().T, strict=True):
        T = Cochain(K, 1, order.sweep(no_current, periods, values).astype(np.int64))
        # The sweep uses only some of the equations. In a domain the others follow.
        if len(T.d().support) or not np.array_equal(loops @ T.values, periods):
            raise overlap(mesh)
        fields.append(T)
    return fields


class WebbForghani:
    """An order in which to find the Z of (5): dZ = J, Z(σ_n) = κ_n, and Z = 0 on the `tree`.

    `loops` has a row for each σ_n. A face (12) or a loop (13) with one unknown edge determines that
    edge. Where none is left the algorithm stalls, and takes the value on one edge from elsewhere.
    Those edges are `stalls`. The order depends on no data, and so serves any number of sweeps.
    The tree is breadth-first, unless its edges are given.
    """

    def __init__(self, K: CochainComplex, loops: Sparse, tree: Array | None = None) -> None:
        self.tree = Forest(K.d(0), tree)
        A = sparse.csr_array(sparse.vstack([K.d(1), loops]))
        by_edge = A.tocsc()
        edges, equations = _schedule(
            by_edge.indptr, by_edge.indices, A.shape[0], mask_of(self.tree.edges, K.size(1))
        )
        self.stalls = frozen(edges[equations < 0])
        self._edges, self._equations = edges[equations >= 0], equations[equations >= 0]
        self._steps = A[self._equations]

    def sweep(self, J: Array, periods: ArrayLike, restarts: ArrayLike) -> Array:
        """Z on every edge, from J on the faces, κ on the loops, and Z on the `stalls`.

        The value on a stall is the circulation round `tree.circuits(stalls)` of any solution of the
        first two equations. Where the data and Z are integers, floating point holds them exactly.
        """
        Z, A = np.zeros(self._steps.shape[1]), self._steps
        Z[self.stalls] = restarts
        data = np.concatenate([J, periods], dtype=float)[self._equations]
        _solve_in_turn(A.indptr, A.indices, A.data, self._edges, data, Z)
        return Z


@compiled
def _schedule(first: Array, equations_at: Array, count: int, known: Array) -> tuple[Array, Array]:
    """The edges in the order found, and the equation that gives each: -1 at a stall."""
    # Each equation keeps the number of its unknown edges and their sum, which names the last one.
    missing, total = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for edge in np.flatnonzero(~known):
        for equation in equations_at[first[edge] : first[edge + 1]]:
            missing[equation] += 1
            total[equation] += edge

    ready = list(np.flatnonzero(missing == 1))
    edges = np.empty(len(known) - known.sum(), np.int64)
    sources = np.full(len(edges), -1)
    turn = stall = 0
    for step in range(len(edges)):
        while turn < len(ready) and missing[ready[turn]] == 0:
            turn += 1
        if turn < len(ready):
            edge, sources[step] = total[ready[turn]], ready[turn]
        else:
            while known[stall]:
                stall += 1
            edge = np.int64(stall)
        edges[step], known[edge] = edge, True
        for equation in equations_at[first[edge] : first[edge + 1]]:
            missing[equation] -= 1
            total[equation] -= edge
            if missing[equation] == 1:
                ready.append(np.int64(equation))
    return edges, sources


@compiled
def _solve_in_turn(
    first: Array, terms: Array, factors: Array, edges: Array, data: Array, Z: Array
) -> None:
    for step, edge in enumerate(edges):
        rest, own = 0.0, 1
        for i in range(first[step], first[step + 1]):
            if terms[i] == edge:
                own = factors[i]
            else:
                rest += factors[i] * Z[terms[i]]
        Z[edge] = (data[step] - rest) / own
