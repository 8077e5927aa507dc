"""Merging points that coincide."""

from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from dec.arrays import Array, distinct_rows, is_number, subsets
from dec.errors import DataError, warn
from dec.graphs import joined
from dec.mesh import defects, geometry, periodic

if TYPE_CHECKING:
    from dec.mesh.mesh import Mesh


def welded(mesh: "Mesh", tolerance: float) -> "Mesh":
    """The mesh in which each cluster of boundary points is the first of them.

    Cells keep their numbers, and the remaining points their order. A seam that is left is warned
    of, for merging nodes does not mend two sides that were meshed differently.
    """
    mesh.require_coordinates("welding")
    if not is_number(tolerance) or not 0 <= tolerance < 0.5:
        raise DataError(
            f"the tolerance is a share of an edge's length, from 0 to below 0.5, not {tolerance!r}."
        )
    if mesh.is_periodic:
        raise DataError("a mesh that is glued cannot be welded. Call weld() before glue().")
    first, new = distinct_rows(_clusters(mesh, tolerance)[:, None])
    names = mesh._numbering
    if names.nodes is not None:
        names = names._replace(nodes=names.nodes[first])
    result = type(mesh).__new__(type(mesh))
    result._adopt_checked(mesh.points[first], new[mesh.cells], names)
    result._links = periodic.renumbered_links(mesh._links, new)
    patches = {name: new[mesh.point_numbers(mesh.dim - 1, f)] for name, f in mesh.patches.items()}
    result._name(mesh.regions, patches, mesh._physicals)
    for doubt in defects.doubts(result):
        warn(f"after welding, {doubt}")
    return result


def _clusters(mesh: "Mesh", tolerance: float) -> Array:
    """A label for each point. Two are alike if both lie within the other's reach."""
    from scipy.spatial import KDTree

    rim = np.unique(mesh.point_numbers(mesh.dim - 1, mesh.boundary_facets))
    edges = mesh.cells[np.isin(mesh.cells, rim).any(axis=1)][:, subsets(mesh.dim + 1, 2)]
    lengths = geometry.norms(mesh.points[edges[..., 0]] - mesh.points[edges[..., 1]])
    reach = np.full(len(mesh.points), np.inf)
    np.minimum.at(reach, edges, tolerance * lengths[..., None])

    near = KDTree(mesh.points[rim]).query_ball_point(mesh.points[rim], reach[rim])
    a = np.repeat(rim, np.fromiter(map(len, near), int))
    b = rim[np.fromiter(chain.from_iterable(near), int)]
    mutual = geometry.norms(mesh.points[a] - mesh.points[b]) <= reach[b]
    return joined(a[mutual], b[mutual], len(mesh.points))
