"""Merging points that coincide."""

from itertools import chain

import numpy as np

from dec.arrays.graphs import joined
from dec.arrays.tables import Array, distinct_rows, is_number, subsets
from dec.errors import DataError
from dec.mesh import geometry
from dec.mesh.checks import validation
from dec.mesh.operations import periodic
from dec.mesh.operations.image import Image
from dec.mesh.triangulation import Triangulation


def welded(mesh: Triangulation, tolerance: float) -> Image:
    """The mesh in which each cluster of boundary points is the first of them.

    Cells keep their numbers, and the remaining points their order.
    """
    mesh.require_coordinates("welding")
    if not is_number(tolerance) or not 0 <= tolerance < 0.5:
        raise DataError(
            f"the tolerance is a share of an edge's length, from 0 to below 0.5, not {tolerance!r}."
        )
    if mesh.is_periodic:
        raise DataError("a mesh that is glued cannot be welded. Call weld() before glue().")
    first, new = distinct_rows(_clusters(mesh, tolerance)[:, None])
    names = mesh.numbering
    if names.nodes is not None:
        names = names._replace(nodes=names.nodes[first])
    links = periodic.renumbered_links(mesh.links, new)
    result = validation.checked(mesh.points[first], new[mesh.cells], names, links=links)

    def facets(old: Array) -> Array:
        return result.complex.index(new[mesh.point_numbers(mesh.dim - 1, old)])

    return Image(result, np.asarray, facets)


def _clusters(mesh: Triangulation, tolerance: float) -> Array:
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
