"""Small cycles of degree n - 1 in an oriented manifold, by minimum cuts.

The cycles of a class are c + ∂x, with an integer x on each cell. Their area is convex in the
differences of x. So c is the smallest once no set of cells has a boundary that makes it smaller,
and the best such set is a minimum cut in the graph of the cells.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from dec import Chain, CochainComplex, Mesh, MeshError
from dec.algebra.integers import largest
from dec.algebra.pairs import Pair
from dec.arrays.tables import Array, Sparse, mask_of
from topology.generators.circuits import ends_of
from topology.generators.weights import size, smallest

_EXACT_CELLS, _EXACT_WORK = 20_000, 200_000  # the work is cells times cycles
_CLUSTERS, _CLUSTERS_FOR_A_CYCLE = 3000, 8
_LAYERS = 6  # of cells on each side of a cycle: more than one mesh width
_LEAST_GAIN = 0.002  # the share of the area that a band must save to earn another
_CAPACITY = 2**29  # SciPy's flows have 32 bits


def oriented_sides(space: CochainComplex | Mesh, pair: Pair) -> Array | None:
    """The cells behind and before each facet; None, unless they have a coherent orientation."""
    try:
        signs = space.orientation if isinstance(space, Mesh) else np.ones(space.sizes[-1], int)
    except MeshError:
        return None
    boundary = pair.relative.boundary(space.dim)
    return ends_of(sparse.csr_array(boundary * pair.restrict(space.dim, signs)))


class Hypersurfaces:
    """Shrinks cycles of degree n - 1, of which there will be about `count`.

    Row f of `sides` has the cells in whose oriented boundary facet f stands with -1 and with +1,
    and the number of cells for the outside. On a small mesh the result is the smallest of its
    class. On a large one, a cut between clusters of cells finds the place, and cuts in a band
    round the cycle find the shape.
    """

    def __init__(self, K: CochainComplex, sides: Array, areas: Array, count: int) -> None:
        self._K, self._sides, self._areas, self._count = K, sides, areas, count
        self._outside = K.size(K.dim)

    def __call__(self, cycle: Chain) -> Chain:
        if self._outside <= _EXACT_CELLS and self._outside * self._count <= _EXACT_WORK:
            return self._whole.least(cycle)
        placed = self._in_bands(self._coarse.least(self._off_the_forest(cycle)))
        is_better = smallest([placed, cycle], self._areas) is placed
        return placed if is_better else self._in_bands(cycle)

    def _network(self, node_of: Array, facets: Array) -> "_Network":
        nodes = node_of[self._sides[facets]]
        between = nodes[:, 0] != nodes[:, 1]
        return _Network(facets[between], nodes[between], self._areas)

    @cached_property
    def _whole(self) -> "_Network":
        return self._network(np.arange(self._outside + 1), np.arange(len(self._sides)))

    @cached_property
    def _coarse(self) -> "_Network":
        cluster = np.unique(self._forest[0], return_inverse=True)[1]
        return self._network(cluster, np.arange(len(self._sides)))

    @cached_property
    def _forest(self) -> tuple[Array, Array]:
        """The root and the parent of each cell, in trees that grow from scattered cells."""
        from scipy.sparse.csgraph import dijkstra

        cells, inner = self._outside, self._sides[(self._sides < self._outside).all(axis=1)]
        count = min(max(_CLUSTERS, _CLUSTERS_FOR_A_CYCLE * self._count), cells)
        seeds = np.random.default_rng(0).choice(cells, count, replace=False)
        graph = _graph(inner, np.ones(len(inner)), cells + 1)
        _, parents, roots = dijkstra(graph, indices=seeds, return_predecessors=True, min_only=True)
        return np.where(roots < 0, np.arange(cells + 1), roots), parents

    def _off_the_forest(self, cycle: Chain) -> Chain:
        """The cycle, pushed from the roots to the leaves, until it runs between the clusters."""
        K, parents = self._K, self._forest[1]
        while True:
            sides = self._sides[cycle.support]
            at, side = np.nonzero(parents[sides] == sides[:, ::-1])
            if not len(at):
                return cycle
            children = sides[at, side]
            signs = K.d(K.dim - 1)[children, cycle.support[at]]
            cycle -= Chain.on(K, K.dim, children, signs * cycle.coefficients[at]).boundary()

    def _in_bands(self, cycle: Chain) -> Chain:
        while len(cycle.support):
            cells, facets = self._band(cycle)
            node_of = np.zeros(self._outside + 1, np.int32)
            node_of[cells] = np.arange(1, len(cells) + 1)
            before, cycle = size(cycle, self._areas), self._network(node_of, facets).least(cycle)
            if size(cycle, self._areas) > (1 - _LEAST_GAIN) * before:
                break
        return cycle

    def _band(self, cycle: Chain) -> tuple[Array, Array]:
        """The cells within some layers of a cycle, and their facets."""
        d, layers, facets = self._K.d(self._K.dim - 1), list[Array](), [cycle.support]
        is_taken = mask_of(np.array([self._outside]), self._outside + 1)
        while len(layers) < _LAYERS or (
            len(layers[-1]) and sum(map(len, layers)) * self._count < _EXACT_CELLS
        ):
            reached = self._sides[facets[-1]]
            layers.append(np.unique(reached[~is_taken[reached]]))
            is_taken[layers[-1]] = True
            facets.append(d[layers[-1]].indices)
        is_met = mask_of(np.concatenate(facets), len(self._sides))
        return np.concatenate(layers), np.flatnonzero(is_met)


class _Network:
    """Sets of cells that move as one, as nodes, and the ascending facets between them."""

    def __init__(self, facets: Array, nodes: Array, areas: Array) -> None:
        self._facets, self._nodes, self._areas = facets, nodes, areas
        self._source = int(nodes.max(initial=0)) + 1
        self._capacities = _graph(nodes, areas[facets], self._source + 2)

    def least(self, cycle: Chain) -> Chain:
        """The smallest cycle that differs by boundaries of nodes. Large steps are taken first."""
        step = 1 << max(largest(cycle.coefficients).bit_length() - 1, 0)
        while step and len(cycle.support) and len(self._facets):
            moved = cycle + step * self._best_boundary(cycle, step)
            if smallest([cycle, moved], self._areas) is cycle:
                step //= 2
            else:
                cycle = moved
        return cycle

    def _best_boundary(self, cycle: Chain, step: int) -> Chain:
        """The boundary of the set of nodes that, taken `step` times, lowers the area most."""
        from scipy.sparse.csgraph import breadth_first_order, maximum_flow

        at = np.searchsorted(self._facets, cycle.support).clip(max=len(self._facets) - 1)
        is_here = self._facets[at] == cycle.support
        nodes, source, sink = self._nodes[at[is_here]], self._source, self._source + 1
        # With t = c / step clipped to ±1, δ = ±1 adds tδ + (1 - |t|) to |c / step|.
        slopes = (cycle.coefficients[is_here] / step).astype(float).clip(-1, 1)
        slopes *= self._areas[cycle.support[is_here]]
        gains = np.bincount(nodes.ravel(), np.outer(slopes, [1, -1]).ravel(), source)
        ends = np.flatnonzero(gains)
        if not len(ends):
            return 0 * cycle
        pairs = np.where(gains[ends] > 0, source, ends), np.where(gains[ends] > 0, ends, sink)
        graph = self._capacities - _graph(nodes, abs(slopes), sink + 1)
        graph += sparse.csr_array((abs(gains[ends]), pairs), graph.shape)
        capacities = np.rint(graph.data / abs(slopes).sum() * _CAPACITY).clip(0, _CAPACITY)
        arrays = (a.astype(np.int32) for a in (capacities, graph.indices, graph.indptr))
        graph = sparse.csr_array(tuple(arrays), graph.shape)

        residual = graph - maximum_flow(graph, source, sink).flow
        reached = breadth_first_order(residual > 0, source, return_predecessors=False)
        is_in = mask_of(reached, sink + 1).view(np.int8)
        signs = is_in[self._nodes[:, 1]] - is_in[self._nodes[:, 0]]
        cut = np.flatnonzero(signs)
        return Chain.on(cycle.complex, cycle.degree, self._facets[cut], signs[cut])


def _graph(pairs: Array, weights: Array, nodes: int) -> Sparse:
    """The symmetric matrix of a graph. The weights of parallel edges add up."""
    a, b = pairs.T.astype(np.int32)
    return sparse.csr_array((np.r_[weights, weights], (np.r_[a, b], np.r_[b, a])), (nodes, nodes))
