"""Short loops that span the first homology of a domain."""

import heapq

import numpy as np
from scipy import sparse

from dec import Chain, Cochain, Mesh
from dec.algebra.chains import stack
from dec.arrays import Array
from dec.compiled import compiled

_STARTS = 64
_SHEETS = 5


def short_boundary_loops(mesh: Mesh, cocycles: list[Cochain]) -> list[Chain]:
    """A basis of H_1 made of short loops on the boundary; fewer loops, if the search fails.

    This is de Pina's method. For each cocycle in turn, find the shortest loop on which it is 1, and
    subtract multiples of it from the later cocycles, until those vanish on the loop.
    """
    K = mesh.complex
    edges = np.flatnonzero(K.closure(mesh.dim - 1, mesh.boundary_facets)[1])
    d = K.d(0)[edges]
    ends, at_vertex = d.indices.reshape(-1, 2), d.T.tocsr()
    lengths = mesh.volumes(1, edges)
    distances = np.full(K.size(0) * _SHEETS, np.inf)

    Z, loops = stack(cocycles, K.size(1))[:, edges], []
    for _ in cocycles:
        z, Z = Z[[0]], Z[1:]
        # The loop must use an edge on which z is not zero.
        starts = np.unique(ends[z.indices, 0]).astype(np.int64)
        starts = starts[:: 1 + len(starts) // _STARTS].copy()
        steps, signs = _shortest_loop(
            at_vertex.indptr, at_vertex.indices, ends, lengths, z.toarray()[0], starts, distances
        )
        if not len(steps):
            break
        loops.append(Chain.on(K, 1, edges[steps], signs))
        Z = Z - sparse.csr_array((Z[:, steps] @ signs)[:, None]) @ z
    return loops


@compiled
def _shortest_loop(
    first: Array,
    edges: Array,
    ends: Array,
    lengths: Array,
    z: Array,
    starts: Array,
    distances: Array,
) -> tuple[Array, Array]:
    """The edges and signs of the shortest loop through one of `starts` on which z sums to 1.

    Dijkstra's search runs on the cover whose nodes are a vertex and the sum of z so far.
    `distances` is infinite on entry and on exit.
    """
    arrival = np.empty(len(distances), np.int64)
    shortest, steps, signs = np.inf, [0][:0], [0][:0]  # empty lists whose type numba can tell
    for start in starts:
        origin = start * _SHEETS + _SHEETS // 2
        heap, seen, distances[origin] = [(0.0, origin)], [origin], 0.0
        while len(heap) and heap[0][0] < shortest:
            distance, node = heapq.heappop(heap)
            if node == origin + 1:
                shortest, steps, signs = distance, steps[:0], signs[:0]
                while node != origin:
                    edge = arrival[node]
                    forward = int(ends[edge, 1] == node // _SHEETS)
                    steps.append(edge)
                    signs.append(2 * forward - 1)
                    node = ends[edge, 1 - forward] * _SHEETS + node % _SHEETS - signs[-1] * z[edge]
            elif distance == distances[node]:
                for i in range(first[node // _SHEETS], first[node // _SHEETS + 1]):
                    edge = edges[i]
                    forward = int(ends[edge, 0] == node // _SHEETS)
                    sheet = node % _SHEETS + (2 * forward - 1) * z[edge]
                    other = ends[edge, forward] * _SHEETS + sheet
                    if 0 <= sheet < _SHEETS and distance + lengths[edge] < distances[other]:
                        distances[other], arrival[other] = distance + lengths[edge], edge
                        seen.append(other)
                        heapq.heappush(heap, (distances[other], other))
        for node in seen:
            distances[node] = np.inf
    return np.array(steps, np.int64), np.array(signs, np.int64)
