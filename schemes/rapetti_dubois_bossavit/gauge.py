"""The tree gauge: the coefficients of a potential that a tree sets to zero."""

import numpy as np

from dec.arrays.tables import Array
from topology.trees.belted import SpanningTree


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
