"""The tree gauge: the coefficients of a potential that a tree sets to zero."""

from functools import cached_property

import numpy as np
from scipy import sparse

from dec import DataError, Mesh, plugins
from dec.arrays import Array, Sparse, mask_of
from dec.solvers import Result, Solve, System
from topology.hodge.projection import AIM, Projection
from topology.trees import SpanningTree, spanning_tree

_MOST_FACTORED = 25_000
"""Past so many unknowns, the factors of a matrix in 3D cost more than the many steps they save."""


def as_tree(tree: SpanningTree | int | None, mesh: Mesh, facets: Array) -> SpanningTree:
    """The tree given, the random one of a seed, or the default. It respects the facets."""
    if tree is None or isinstance(tree, int | np.integer):
        return spanning_tree(mesh, facets, seed=tree)
    if not isinstance(tree, SpanningTree):
        raise DataError(
            f"tree must come from topology.spanning_tree, or be a seed, not {type(tree).__name__}."
        )
    if not tree.mesh.complex.matches(mesh.complex):
        raise DataError("the tree is one of another mesh. Make it by topology.spanning_tree(mesh).")
    if not np.array_equal(np.sort(tree.facets), np.sort(facets)):
        raise DataError(
            f"the tree respects other facets ({len(tree.facets):,}) than those that have normal "
            f"data ({len(facets):,}). Name these in topology.spanning_tree(mesh, patches), or give "
            "a seed as the tree."
        )
    return tree


class Gauged(Projection):
    """A projection whose potentials vanish on a tree, so that its matrix is the definite A of (18).

    At a higher order the primitives join the active edges, for no gradient is made of them. In 2D
    the potential is a scalar, and is fixed at one vertex of each component that has no normal data.
    """

    def __init__(self, ungauged: Projection, tree: SpanningTree) -> None:
        super().__init__(ungauged.space, ungauged.k, ungauged.mass, ungauged.settings)
        mesh, p = tree.mesh, self.k - 1
        if p:
            fixed = np.r_[tree.edges, tree.interior_belts]
        else:
            part = mesh.vertex_components
            fixed = np.unique(part, return_index=True)[1]
            fixed = fixed[np.bincount(part, mesh.pair(tree.facets).mask(0)) == 0]
        is_active = ~mask_of(fixed, self.pair.whole.size(p))[self._unknowns]
        self._unknowns, self._d = self._unknowns[is_active], self._d[:, is_active]
        self._lowest = int(np.searchsorted(self._unknowns, mesh.complex.size(p)))

    @cached_property
    def _solve(self) -> Solve:
        A, settings = self._d.T.tocsr() @ (self.mass @ self._d), self.settings
        if settings.solver == "auto" and A.shape[0] <= _MOST_FACTORED:
            return _factored(A)
        system = System(A, self._lowest, self.k == 1, ())
        solver = plugins.get("solver", settings.solver)
        solve: Solve = solver(system, settings.tolerance or AIM, settings.max_steps)
        return solve


def _factored(A: Sparse) -> Solve:
    """A direct solver, which does not mind how ill-conditioned a tree leaves the matrix."""
    from scipy.sparse.linalg import splu

    factors = splu(sparse.csc_array(A), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})

    def solve(b: Array, scale: float = 0.0) -> Result:
        x = factors.solve(b)
        size = float(np.sqrt(abs(x @ b)))
        return Result(x, [size / (max(scale, size) or 1), 0])

    return solve
