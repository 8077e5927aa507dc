"""A 1-chain as a sum of simple loops and paths."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from dec import Chain, CochainComplex, DataError, SimplicialComplex, Subcomplex
from dec.arrays.tables import Array, Sparse, frozen
from topology.generators.weights import whole

_MOST_REPEATS = 10**6


def vertex_loops(chain: Chain) -> list[Array]:
    """A 1-chain as arrays of vertex numbers, in the order in which it passes them.

    A loop ends with its first vertex, and repeats no other. A chain with a boundary, such as a
    relative cycle, gives open paths too. What the chain runs along m times is listed m times, so
    the arrays add up to the chain. On a mesh, `mesh.points[loop]` is a polyline.
    """
    chain = whole(chain, "vertex_loops")
    K, count = chain.complex, len(chain.support)
    if chain.degree != 1:
        raise DataError(f"vertex_loops needs a chain of degree 1, not of degree {chain.degree}.")
    ends = ends_of(K.d(0)[chain.support])
    if ends is None or (ends == K.size(0)).any():
        raise DataError(
            "vertex_loops needs edges that run from one vertex to another, and in this complex "
            "some do not. Give the chain on a simplicial or cubical complex."
        )
    # Edges to and from one more vertex close the paths.
    rim = chain.boundary()
    ends = np.r_[ends, np.column_stack([rim.support, np.full(len(rim.support), -1)])]
    amounts = np.r_[chain.coefficients, rim.coefficients]
    names, tails, loops = _vertex_numbers(K), np.where(amounts > 0, *ends.T), []
    for edges, times in circuits(ends, amounts):
        if times > _MOST_REPEATS:
            raise DataError(
                f"the chain runs {times} times along one loop, too often to list. Divide it first."
            )
        is_path = (edges >= count).any()
        vertices = np.roll(tails[edges], -tails[edges].argmin())
        loops += [frozen(names[vertices[1:] if is_path else np.r_[vertices, vertices[0]]])] * times
    return loops


def _vertex_numbers(K: CochainComplex) -> Array:
    if isinstance(K, Subcomplex):
        return np.asarray(_vertex_numbers(K.whole)[K.cells[0]])
    return K.simplices(0)[:, 0] if isinstance(K, SimplicialComplex) else np.arange(K.size(0))


def ends_of(d: Sparse) -> Array | None:
    """For each row, the columns of its -1 and its +1; None, if a row has any other entries.

    Where either is missing, the width of the matrix stands for it.
    """
    height, width = d.shape
    slots = 2 * np.repeat(np.arange(height), np.diff(d.indptr)) + (d.data > 0)
    ends = np.full(2 * height, width)
    ends[slots] = d.indices
    is_graph = (abs(d.data) == 1).all() and np.count_nonzero(ends < width) == d.nnz
    return ends.reshape(-1, 2) if is_graph else None


def circuits(ends: Array, amounts: Array) -> Iterator[tuple[Array, int]]:
    """A circulation as simple loops: the edges of each in order, and how often it is run.

    Edges are run the way of their amounts, so nothing cancels, and lengths add up.
    """
    tails, heads = np.where(amounts > 0, ends.T, ends.T[::-1]).tolist()
    left, leaving = abs(amounts).tolist(), defaultdict(list)
    for edge, tail in enumerate(tails):
        leaving[tail].append(edge)
    for vertex in sorted(leaving):
        path: list[int] = []
        place = {vertex: 0}
        while exits := leaving[vertex]:
            if not left[exits[-1]]:
                exits.pop()
                continue
            path.append(exits[-1])
            vertex = heads[path[-1]]
            if place.setdefault(vertex, len(path)) < len(path):
                loop = path[place[vertex] :]
                del path[place[vertex] :]
                times = min(left[edge] for edge in loop)
                for edge in loop:
                    left[edge] -= times
                    del place[heads[edge]]
                place[vertex] = len(path)
                yield np.array(loop), times
