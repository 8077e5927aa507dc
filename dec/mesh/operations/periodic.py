"""Pairs of points that are one vertex of a periodic mesh, before and after they are glued.

A link is an array of rows (point, image), all under one motion. At a corner a point has several
images, and on a coarse mesh only the links tell which edge is the image of which.
"""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from scipy import sparse

from dec.arrays.tables import Array, frozen, mask_of, subsets, table_matrix
from dec.mesh.triangulation import Triangulation

Links: TypeAlias = tuple[Array, ...]


def pairs(mesh: Triangulation) -> Array:
    """The pairs that a mesh has glued, or else those of all its links."""
    if mesh.is_periodic:
        return link_of(seam_vertices(mesh))
    return np.concatenate([np.zeros((0, 2), np.int64), *mesh.links])


def renumbered_links(links: Iterable[Array], new: Array) -> Links:
    """The links under new point numbers, less the pairs with a point that has the number -1."""
    kept = (new[link][(new[link] >= 0).all(axis=1)] for link in links)
    return tuple(frozen(link) for link in kept if len(link))


def halved_links(mesh: Triangulation, ends: Array) -> Links:
    """The links of a refined mesh, whose points lie midway between the coarse points `ends`."""
    if not mesh.links:
        return ()
    size, facets = len(mesh.points), mesh.point_numbers(mesh.dim - 1, mesh.boundary_facets)
    i, j = np.triu_indices(mesh.dim)
    facets = facets[mask_of(pairs(mesh), size)[facets].any(axis=1)]
    rim = np.flatnonzero(np.isin(ends @ [size, 1], facets[:, i] * size + facets[:, j]))
    # Row r sums the two ends of point rim[r]. It is 2 at a coarse point.
    weights = table_matrix(ends[rim], 1, size)
    is_edge, links = ends[rim, 0] != ends[rim, 1], []
    for link in mesh.links:
        images = sparse.csr_array((np.ones(len(link), bool), tuple(link.T)), (size, size))
        met = (weights @ images @ weights.T).tocoo()
        both_ends = np.where(is_edge[met.row], 2, 4) == met.data
        alike = both_ends & (is_edge[met.row] == is_edge[met.col])
        links.append(frozen(rim[np.column_stack([met.row, met.col])[alike]]))
    return tuple(links)


def seam_vertices(mesh: Triangulation) -> Array:
    """For each point the number of its vertex if it lies where the mesh is glued, or else -1."""
    n, vertices = mesh.dim, mesh.vertex_numbers
    on_seam = np.bincount(vertices)[vertices] > 1
    # A point on an axis of rotation has no copy, but is on a facet that has one.
    near = np.flatnonzero(on_seam[mesh.cells].any(axis=1))
    sides = mesh.corner_points[near][:, subsets(n + 1, n)].reshape(-1, n)
    held = mesh.point_numbers(n - 1, mesh.complex.cell_faces(n - 1)[near].ravel())
    on_seam[sides[(sides != held).any(axis=1)]] = True
    return np.where(on_seam, vertices, -1)


def link_of(vertices: Array) -> Array:
    """Every ordered pair of points with the same number in `seam_vertices`.

    That serves as one link, for a mesh that could be glued has only one edge between two vertices.
    """
    points = np.flatnonzero(vertices >= 0)
    classes = np.unique(vertices[points], return_inverse=True)[1]
    members = table_matrix(classes[:, None], 1, len(points))
    same = (members @ members.T).tocoo()
    return np.asarray(points[np.column_stack([same.row, same.col])])


def seam_sides(mesh: Triangulation) -> tuple[Array, Array]:
    """For each glued facet its two cells, and which side of each it is: two arrays (2, facets)."""
    n, vertices = mesh.dim, mesh.vertex_numbers
    near = np.flatnonzero((np.bincount(vertices)[vertices] > 1)[mesh.cells].any(axis=1))
    facets = mesh.complex.cell_faces(n - 1)[near].ravel()
    order = np.argsort(facets, kind="stable")
    shared = np.flatnonzero(np.diff(facets[order]) == 0)
    slots = order[np.array([shared, shared + 1])]
    points = mesh.point_numbers(n, near)[:, subsets(n + 1, n)].reshape(-1, n)[slots]
    cells, sides = np.divmod(slots[:, (points[0] != points[1]).any(axis=1)], n + 1)
    return near[cells], sides
