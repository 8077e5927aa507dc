"""Connected components of graphs, and an order of their nodes."""

import numpy as np
from scipy import sparse

from dec.arrays.tables import Array, Sparse, index_type


def components(graph: Sparse) -> Array:
    """The number of the connected component of each node of a graph."""
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(graph, directed=False)[1])


def joined(a: Array, b: Array, size: int) -> Array:
    """`components` of the graph on range(size) with an edge from each a to its b."""
    return components(sparse.csr_array((np.ones(a.size), (a.ravel(), b.ravel())), (size, size)))


def band_order(edges: Array, size: int) -> Array:
    """Cuthill and McKee's numbers for range(size), in which the ends of each edge are close."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    ends = edges.T.astype(index_type(size))
    both_ways = ends.ravel(), ends[::-1].ravel()
    graph = sparse.csr_array((np.ones(edges.size, bool), both_ways), (size, size))
    numbers = np.empty(size, graph.indices.dtype)
    numbers[reverse_cuthill_mckee(graph, symmetric_mode=True)] = np.arange(size)
    return numbers
