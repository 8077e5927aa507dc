"""The tree gauge: the coefficients of a potential that a tree sets to zero."""

import numpy as np

from dec import DataError, Mesh
from dec.arrays import Array
from topology.trees import SpanningTree, spanning_tree


def as_tree(tree: SpanningTree | int | None, mesh: Mesh, facets: Array) -> SpanningTree:
    """The tree given, the random one of a seed, or the default. It respects the facets."""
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
    if not np.array_equal(np.sort(tree.facets), np.sort(facets)):
        raise DataError(
            f"the tree respects other facets ({len(tree.facets):,}) than those that have normal "
            f"data ({len(facets):,}). Name these in topology.spanning_tree(mesh, patches), or give "
            "a seed as the tree."
        )
    return tree


def null_forms(tree: SpanningTree) -> Array:
    """The basis forms that a potential does without, so that its matrix is the definite A of (18).

    At a higher order the primitives join the active edges, for no gradient is made of them. In 2D
    the potential is a scalar, and is fixed at one vertex of each component that has no normal data.
    """
    mesh = tree.mesh
    if mesh.dim == 3:
        return np.concatenate([tree.edges, tree.interior_belts])
    part = mesh.vertex_components
    roots = np.unique(part, return_index=True)[1]
    return np.asarray(roots[np.bincount(part, mesh.pair(tree.facets).mask(0)) == 0])
