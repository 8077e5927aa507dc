"""Breadth-first spanning trees, and the circuits that the other edges close."""

import numpy as np
from scipy import sparse

from dec.arrays.graphs import joined
from dec.arrays.tables import Array, Sparse, frozen, mask_of


class Forest:
    """A breadth-first tree in each component of a graph, in which no two edges have the same ends.

    Row e of `d` has -1 at the tail of edge e and +1 at its head. `edges` are the edges of the
    trees, and `cotree` the others. `components` gives each node's tree, and `roots` the lowest node
    of each tree. The search keeps to the edges of a spanning `tree`, if one is given.
    """

    def __init__(self, d: Sparse, tree: Array | None = None) -> None:
        from scipy.sparse.csgraph import breadth_first_order

        count, size = d.shape
        self._d, tails, heads = d, d.indices[d.data < 0], d.indices[d.data > 0]
        self.components = frozen(joined(tails, heads, size))
        # One search covers all components, from an added node that is joined to each root.
        self.roots = roots = frozen(np.unique(self.components, return_index=True)[1])
        ways = slice(None) if tree is None else tree
        ends = np.r_[tails[ways], np.full(len(roots), size)], np.r_[heads[ways], roots]
        graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(size + 1, size + 1))
        self._parent = breadth_first_order(graph, size, directed=False)[1]

        # For each node, the edge by which it is reached, and the sign of that edge: 0 at a root.
        self._arrival, self._sign = np.zeros((2, size), np.int64)
        for sign, start, end in (1, tails, heads), (-1, heads, tails):
            used = np.flatnonzero(self._parent[end] == start)
            self._arrival[end[used]], self._sign[end[used]] = used, sign
        self.edges = frozen(np.sort(self._arrival[self._sign != 0]))
        self.cotree = frozen(np.flatnonzero(~mask_of(self.edges, count)))

    def paths(self, nodes: Array) -> Sparse:
        """A row for each node: the chain that leads to it from its root."""
        rows = np.arange(len(nodes))
        shape, steps = (len(nodes), self._d.shape[0]), [np.zeros((2, 0), np.int64)]
        while (onward := self._sign[nodes] != 0).any():
            steps.append(np.array([rows[onward], nodes[onward]]))
            rows, nodes = rows[onward], self._parent[nodes[onward]]
        rows, passed = np.hstack(steps)
        return sparse.csr_array((self._sign[passed], (rows, self._arrival[passed])), shape=shape)

    def flow(self, demands: Array) -> Array:
        """`demands @ paths(all nodes)`, without forming the paths."""
        from scipy.sparse.linalg import spsolve

        flow, below = np.zeros(self._d.shape[0]), np.flatnonzero(self._sign)
        flow[self.edges] = spsolve(self._d[self.edges][:, below].T.astype(float), demands[below])
        return flow

    def circuits(self, edges: Array) -> Sparse:
        """A row for each edge: the cycle that runs along it, and back through the tree."""
        ends = self._d[edges]
        nodes = np.unique(ends.indices)
        along = sparse.eye_array(self._d.shape[0], dtype=np.int64, format="csr")[edges]
        return sparse.csr_array(along - ends[:, nodes] @ self.paths(nodes))
