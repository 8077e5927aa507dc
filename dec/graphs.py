"""Connected components of graphs, and an order of their nodes."""

import numpy as np
from scipy import sparse

from dec.arrays import Array, Sparse


def components(graph: Sparse) -> Array:
    """The number of the connected component of each node of a graph."""
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(graph, directed=False)[1])


def joined(a: Array, b: Array, size: int) -> Array:
    """`components` of the graph on range(size) with an edge from each a to its b."""
    return components(sparse.csr_array((np.ones(a.size), (a.ravel(), b.ravel())), (size, size)))


def band_order(a: Array, b: Array, size: int) -> Array:
    """New numbers for range(size), in which each a is close to its b: Cuthill and McKee's."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    graph = sparse.csr_array((np.ones(2 * len(a), bool), (np.r_[a, b], np.r_[b, a])), (size, size))
    numbers = np.empty(size, graph.indices.dtype)
    numbers[reverse_cuthill_mckee(graph, symmetric_mode=True)] = np.arange(size)
    return numbers
