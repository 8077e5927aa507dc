"""Connected components of graphs."""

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
