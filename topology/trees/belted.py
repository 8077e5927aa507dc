"""Spanning trees that respect the boundary, and their belts.

Section numbers are those of Rapetti, Dubois and Bossavit, Discrete vector potentials for
non-simply connected three-dimensional domains.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec import Chain, CochainComplex, DataError, Mesh
from dec.algebra.elimination import Elimination
from dec.algebra.pairs import Pair
from dec.algebra.reduction import Reduction
from dec.arrays.graphs import joined
from dec.arrays.tables import Array, as_real, frozen, mask_of
from dec.arrays.values import Value
from dec.mesh.mesh import Facets
from topology.spaces import homology
from topology.trees.forest import Forest


@dataclass(frozen=True, eq=False, repr=False)
class SpanningTree(Value):
    """A tree in each component of a mesh, which holds a tree of each component of the `facets` Γ.

    Sets of edges are ascending row numbers of `mesh.complex.simplices(1)`.
    """

    mesh: Mesh
    facets: Array
    edges: Array

    @cached_property
    def cotree(self) -> Array:
        """The edges that are not in the tree. Each closes a circuit (§5)."""
        return frozen(np.flatnonzero(~mask_of(self.edges, self.mesh.complex.size(1))))

    @cached_property
    def boundary_edges(self) -> Array:
        """The tree's edges on Γ, which span Γ by themselves: the T^Γ of §6.1."""
        return frozen(self.edges[self._on(1)[self.edges]])

    @cached_property
    def belts(self) -> Array:
        """Co-tree edges on Γ whose circuits are a basis of H_1(Γ): 2g on a wall of genus g.

        With `boundary_edges` they make the belted tree of §7.1, whose values determine a closed
        cochain of Γ. Edges taken at will from generating loops, as in §8.3, need not do that.
        """
        edges = self.cotree[self._on(1)[self.cotree]]
        d = self.mesh.complex.d(1)[np.flatnonzero(self._on(2))][:, edges]
        closed = CochainComplex([d]).reduction.cocycles(0)
        return _pivots(edges[cells[values % 2 == 1]] for cells, values in closed)

    @cached_property
    def interior_belts(self) -> Array:
        """Co-tree edges off Γ, one for each class of loops that has no loop on Γ.

        A domain in space has none if Γ is its whole boundary, though §7.2 takes one for each
        handle. They arise where Γ is smaller, and on periodic meshes and surfaces.
        """
        d = self.mesh.complex.d(0)
        along = Elimination(d[self.edges])
        cocycles = homology(self.mesh, self.facets).cocycles(1)
        parities = ((z.values % 2).astype(float) for z in cocycles)
        return _pivots(np.flatnonzero((z - d @ along.sweep(z[self.edges])) % 2) for z in parities)

    @cached_property
    def active(self) -> Array:
        """The other co-tree edges off Γ: the U⁰ of §6.2.

        The curls of their Whitney forms are a basis of the curls of all forms that vanish on Γ.
        """
        return frozen(np.setdiff1d(self.cotree[~self._on(1)[self.cotree]], self.interior_belts))

    @cached_property
    def stalls(self) -> int:
        """How often Webb and Forghani's elimination stalls, if it starts from this tree."""
        reduction = self.reduction(self.mesh.pair(None))
        return len(reduction.eliminations[1].free) - reduction.betti[1]

    def reduction(self, pair: Pair) -> Reduction:
        """The eliminations of a pair on the mesh's complex that start from this tree."""
        K, edges = pair.relative, pair.restrict(1, mask_of(self.edges, pair.whole.size(1)))
        degrees = range(K.dim + 1)
        return Reduction(
            [*map(K.narrow_d, degrees)], [K.narrow_boundary(k + 1) for k in degrees], edges
        )

    def circuit(self, edge: int) -> Chain:
        """The cycle that runs along a co-tree edge and returns through the tree."""
        if not isinstance(edge, int | np.integer) or edge not in self.cotree:
            raise DataError(f"only an edge of the co-tree closes a circuit, and {edge!r} is none.")
        K = self.mesh.complex
        ends = K.d(0)[[edge]]
        back = -ends.data @ self._forest.paths(ends.indices)
        return Chain.on(K, 1, np.r_[edge, self.edges], np.r_[1, back])

    @cached_property
    def _forest(self) -> Forest:
        return Forest(self.mesh.complex.d(0)[self.edges])

    def _on(self, k: int) -> Array:
        return self.mesh.pair(self.facets).mask(k)

    def __repr__(self) -> str:
        return f"SpanningTree({len(self.edges)} edges, {len(self.boundary_edges)} on the boundary)"


def spanning_tree(
    mesh: Mesh,
    boundary: Facets = True,
    *,
    weights: ArrayLike | None = None,
    seed: int | None = None,
) -> SpanningTree:
    """A tree on each component of `boundary`, extended to all vertices of the mesh (§6.2).

    `boundary` is True for all of it, patch names, or None. By default the tree grows breadth-first,
    along the boundary and then inward from all of it at once, which keeps circuits short. With
    `weights`, one for each edge, it is the lightest such tree, and with a `seed` a random one.
    """
    from scipy.sparse.csgraph import minimum_spanning_tree

    if not isinstance(mesh, Mesh):
        raise DataError(f"a tree needs a Mesh, not {type(mesh).__name__}. Try dec.read(path).")
    facets = mesh.facets(boundary)
    is_on = mesh.pair(facets).mask(1)
    if weights is None and seed is None:
        weights = _breadth_first(mesh, is_on)
    # Kruskal's algorithm takes the edges in this order, so it is done with the boundary first.
    order = np.lexsort((_weights(weights, seed, len(is_on)), ~is_on))
    ranks = minimum_spanning_tree(_graph(mesh, order, 1.0 + np.arange(len(order)))).data
    return SpanningTree(mesh, facets, frozen(np.sort(order[ranks.astype(np.intp) - 1])))


def _weights(weights: ArrayLike | None, seed: int | None, count: int) -> Array:
    if seed is not None:
        if weights is not None:
            raise DataError("a tree is chosen by weights or by a seed. Give only one of them.")
        if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
            raise DataError(f"a tree's seed must be a whole number from 0 up, not {seed!r}.")
        return np.random.default_rng(seed).random(count)
    try:
        given = as_real(weights, "the array of weights")
    except (TypeError, ValueError):
        given = np.array(np.nan)
    if given.shape != (count,) or np.isnan(given).any():
        raise DataError(
            f"weights must be {count} real numbers, one for each row of mesh.complex.simplices(1)."
        )
    return given


def _breadth_first(mesh: Mesh, is_on: Array) -> Array:
    """For each edge, the sum of the depths of its ends. The lightest tree is then breadth-first."""
    from scipy.sparse.csgraph import dijkstra

    ends, size = _ends(mesh), mesh.complex.size(0)
    weights, is_source = np.zeros(len(ends)), np.zeros(size, bool)
    for edges in np.flatnonzero(is_on), np.flatnonzero(~is_on):
        part = joined(ends[edges, 0], ends[edges, 1], size)
        roots = np.unique(part, return_index=True)[1][np.bincount(part, is_source) == 0]
        sources = np.r_[np.flatnonzero(is_source), roots]
        depths = dijkstra(_graph(mesh, edges, np.ones(len(edges))), False, sources, min_only=True)
        weights[edges], is_source = depths[ends[edges]].sum(axis=1), mask_of(ends[edges], size)
    return weights


def _ends(mesh: Mesh) -> Array:
    return mesh.complex.d(0).indices.reshape(-1, 2)


def _graph(mesh: Mesh, edges: Array, weights: Array) -> sparse.csr_array:
    tails, heads = _ends(mesh)[edges].astype(np.int32).T
    return sparse.csr_array((weights, (tails, heads)), (mesh.complex.size(0),) * 2)


def _pivots(supports: Iterable[Array]) -> Array:
    """Edges whose values determine a combination of cocycles, given by the edges where each is odd.

    This is Gauss's elimination modulo 2. An odd determinant is not zero, and no entry can grow.
    """
    rows: dict[int, set[int]] = {}
    for support in supports:
        odd = set(support.tolist())
        for pivot, row in rows.items():
            if pivot in odd:
                odd ^= row
        if odd:
            rows[min(odd)] = odd
    return frozen(np.array(sorted(rows), np.intp))


def as_tree(
    tree: SpanningTree | int | None, mesh: Mesh, facets: Array, is_exact: bool = True
) -> SpanningTree:
    """The tree given, the random one of a seed, or the default. It respects the facets.

    Unless it `is_exact`, any tree serves where there are none.
    """
    if tree is None or isinstance(tree, int | np.integer):
        return spanning_tree(mesh, facets, seed=tree)
    if not isinstance(tree, SpanningTree):
        raise DataError(
            f"tree must come from topology.spanning_tree, or be a seed, not {type(tree).__name__}."
        )
    if not tree.mesh.complex.matches(mesh.complex):
        raise DataError(
            "the tree is one of another mesh. Make it by topology.spanning_tree(mesh), or give a "
            "seed, which serves on every mesh."
        )
    if (is_exact or len(facets)) and not np.array_equal(np.sort(tree.facets), np.sort(facets)):
        raise DataError(
            f"the tree respects other facets ({len(tree.facets):,}) than those with an essential "
            f"trace ({len(facets):,}). Name these in topology.spanning_tree(mesh, patches), or "
            "give a seed as the tree."
        )
    return tree
