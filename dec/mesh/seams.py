"""Boundary facets that lie against other cells: unmerged nodes, hanging nodes and overlaps."""

from typing import TYPE_CHECKING

import numpy as np

from dec.arrays import Array, mask_of
from dec.graphs import joined
from dec.mesh import geometry
from dec.mesh.search import SpatialIndex

if TYPE_CHECKING:
    from dec.mesh.mesh import Mesh

_GAP = 1e-4  # of a cell's height. A narrower gap is taken for rounding.


def seams(mesh: "Mesh") -> Array:
    """The boundary facets with a cell just outside them."""
    facets = mesh.boundary_facets
    if not mesh.has_coordinates or not len(facets):
        return np.zeros(0, int)
    cells, _, beyond = _outsides(mesh, facets)
    # A crack has boundary on both sides, so the cells on the boundary reveal it. A body inside
    # another may be far from those, and then any one of its facets reveals it.
    probes = beyond[_one_of_each_wall(mesh, facets)]
    near = mask_of(cells, len(mesh.cells)) | _straddling(mesh, probes)
    if (_across(mesh, facets, np.flatnonzero(near)) < 0).all():
        return np.zeros(0, int)
    return np.asarray(facets[_across(mesh, facets, np.arange(len(mesh.cells))) >= 0])


def cause(mesh: "Mesh", facets: Array) -> str:
    """What is wrong at the facets of a seam, and the remedy."""
    n, names = mesh.dim, mesh._numbering
    others = _across(mesh, facets, np.unique(_outsides(mesh, mesh.boundary_facets)[0]))
    points = mesh.point_numbers(n - 1, facets[others >= 0]).ravel()
    others = np.repeat(others[others >= 0], n)
    λ = geometry.barycentric(mesh.corners(n, others), mesh.points[points])
    nearest = mesh.point_numbers(n, others)[np.arange(len(λ)), λ.argmax(axis=1)]
    touches, at_corner = abs(λ.min(axis=1)) <= 2 * _GAP, λ.max(axis=1) >= 1 - 2 * _GAP
    again = "merge the parts (in Gmsh: BooleanFragments) and mesh again."
    if (hanging := np.flatnonzero(touches & ~at_corner)).size:
        point, cell = names.point(points[hanging[0]]), names.cell(others[hanging[0]])
        return f"There {point} hangs on a side of {cell}. Unless that is meant, {again}"
    if (twins := np.flatnonzero(touches & (nearest != points))).size:
        a, b = names.point(points[twins[0]]), names.point(nearest[twins[0]])
        return f"There {a} and {b} coincide. Unless that is meant, call mesh.weld(), or {again}"
    return f"Unless that is meant, {again}"


def _outsides(mesh: "Mesh", facets: Array) -> tuple[Array, Array, Array]:
    """For boundary facets: the cell of each, its centre, and a point just outside that."""
    n, boundary = mesh.dim, mesh.complex.boundary(mesh.dim)
    cells = boundary.indices[boundary.indptr[facets]]
    side = (mesh.complex.cell_faces(n - 1)[cells] == facets[:, None]).argmax(axis=1)
    corners = mesh.corners(n, cells)
    apex = corners[np.arange(len(cells)), n - side]
    away = (corners - apex[:, None]).sum(axis=1) / n
    return cells, apex + away, apex + (1 + _GAP) * away


def _across(mesh: "Mesh", facets: Array, among: Array) -> Array:
    """For each boundary facet, a cell among the given ones that lies just outside it, or -1."""
    cells, centres, beyond = _outsides(mesh, facets)
    found = SpatialIndex(mesh.corners(mesh.dim, among)).locate(beyond)[0]
    others = np.where((found >= 0) & (among[found] != cells), among[found], -1)
    if mesh.is_flat or len(facets) < 2:
        return others
    from scipy.spatial import KDTree

    # Where a surface bends, the next cell is out of the plane. Its facet has the same centre.
    distances, pair = map(np.asarray, KDTree(centres).query(centres, 2))
    twin = np.where(pair[:, 0] == np.arange(len(facets)), pair[:, 1], pair[:, 0])
    touches = distances[:, 1] <= geometry.norms(beyond - centres)
    return np.where(touches, cells[twin], others)


def _one_of_each_wall(mesh: "Mesh", facets: Array) -> Array:
    """The place of one facet from each connected part of the boundary."""
    if mesh.dim == 1:
        return np.arange(len(facets))
    sides = mesh.complex.d(mesh.dim - 2)[facets].indices
    ridges = np.unique(sides, return_inverse=True)[1].reshape(len(facets), -1)
    walls = joined(ridges[:, :-1], ridges[:, 1:], ridges.max() + 1)[ridges[:, 0]]
    return np.unique(walls, return_index=True)[1]


def _straddling(mesh: "Mesh", probes: Array) -> Array:
    """A mask of cells that includes all whose bounding box holds a probe."""
    kept, cells = np.arange(len(mesh.cells)), mesh.cells
    for marks, x in zip(probes.T, mesh.points.T, strict=True):
        # Marks get the odd ranks and the gaps between them the even ones.
        marks = np.unique(marks)
        ranks = np.searchsorted(marks, x, "left") + np.searchsorted(marks, x, "right")
        first, *rest = (ranks[corner] for corner in cells.T)
        reaches = np.any([first & 1 == 1, *(first != other for other in rest)], axis=0)
        kept, cells = kept[reaches], cells[reaches]
    return mask_of(kept, len(mesh.cells))
