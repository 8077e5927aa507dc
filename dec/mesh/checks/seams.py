"""Boundary facets that lie against other cells: unmerged nodes, hanging nodes and overlaps."""

from typing import NamedTuple

import numpy as np

from dec.arrays.graphs import joined
from dec.arrays.tables import Array, mask_of, subsets
from dec.mesh import geometry
from dec.mesh.search import SpatialIndex
from dec.mesh.triangulation import Triangulation

_GAP = 1e-4  # of a cell's height. A narrower gap is taken for rounding.


def seams(mesh: Triangulation) -> Array:
    """The boundary facets with a cell just outside them."""
    facets = mesh.boundary_facets
    if not mesh.has_coordinates or not len(facets):
        return np.zeros(0, int)
    outside, walls = _outsides(mesh, facets), _walls(mesh, facets)
    # A crack has boundary on both sides, so the cells on the boundary reveal it. A body inside
    # another may be far from those, and then any one of its facets reveals it.
    near = _straddling(mesh, outside.beyond[np.unique(walls, return_index=True)[1]])
    near[outside.cells[_opposed(mesh, outside)]] = True
    # Two bodies that come close may cross at any angle. Two walls differ in some bit.
    bits = [walls >> bit & 1 == 1 for bit in range(int(walls.max()).bit_length())]
    halves = [(half, ~half) for bit in bits for half in (bit, ~bit)]
    if _within_reach(outside, halves, 2).any() and mesh.vertex_components.any():
        near[:] = True
    if not near.any() or (_across(mesh, outside, np.flatnonzero(near)) < 0).all():
        return np.zeros(0, int)
    return np.asarray(facets[_across(mesh, outside, np.arange(len(mesh.cells))) >= 0])


def cause(mesh: Triangulation, facets: Array) -> str:
    """What is wrong at the facets of a seam, and the remedy."""
    n, names = mesh.dim, mesh.numbering
    others = _across(
        mesh, _outsides(mesh, facets), np.unique(_outsides(mesh, mesh.boundary_facets).cells)
    )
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


class _Outsides(NamedTuple):
    """For boundary facets: the cell, its corners with the apex last, the centre, a point beyond."""

    cells: Array
    corners: Array
    centres: Array
    beyond: Array


def _outsides(mesh: Triangulation, facets: Array) -> _Outsides:
    n, boundary = mesh.dim, mesh.complex.narrow_boundary(mesh.dim)
    cells = boundary.indices[boundary.indptr[facets]]
    side = (mesh.complex.cell_faces(n - 1)[cells] == facets[:, None]).argmax(axis=1)
    order = np.column_stack([subsets(n + 1, n), np.arange(n, -1, -1)])[side]
    corners = mesh.points[np.take_along_axis(mesh.point_numbers(n, cells), order, axis=1)]
    apex = corners[:, n]
    away = np.einsum("nij->nj", corners - apex[:, None]) / n
    return _Outsides(cells, corners, apex + away, apex + (1 + _GAP) * away)


def _opposed(mesh: Triangulation, outside: _Outsides) -> Array:
    """A mask of the facets whose cell is within reach of a facet that faces the other way."""
    _, corners, centres, _ = outside
    if not mesh.is_full_dimensional:
        return np.ones(len(centres), bool)
    normals = geometry.multivectors(corners[:, :-1]) @ geometry.flux_components(mesh.dim).T
    normals *= np.sign(np.einsum("ni,ni->n", normals, centres - corners[:, -1]))[:, None]
    leanings = np.hstack([normals, -normals]) / geometry.norms(normals)[:, None]
    direction = leanings.argmax(axis=1)
    pairs = [(direction == i, leanings[:, i] < -0.1) for i in range(2 * mesh.dim)]
    return _within_reach(outside, pairs, 1.01)


def _within_reach(outside: _Outsides, pairs: list[tuple[Array, Array]], radii: float) -> Array:
    """A mask of the facets in the first set of a pair that are near one in the second."""
    from scipy.spatial import KDTree

    _, corners, centres, beyond = outside
    reach = radii * geometry.norms(corners - centres[:, None]).max(axis=1)
    near = np.zeros(len(centres), bool)
    for ours, theirs in pairs:
        tree = KDTree(beyond[theirs], 32, compact_nodes=False, balanced_tree=False)
        near[ours] |= tree.query(centres[ours], distance_upper_bound=reach.max())[0] <= reach[ours]
    return near


def _across(mesh: Triangulation, outside: _Outsides, among: Array) -> Array:
    """For each boundary facet, a cell among the given ones that lies just outside it, or -1."""
    cells, _, centres, beyond = outside
    found = SpatialIndex(mesh.corners(mesh.dim, among)).locate(beyond)[0]
    others = np.where((found >= 0) & (among[found] != cells), among[found], -1)
    if mesh.is_full_dimensional or len(cells) < 2:
        return others
    from scipy.spatial import KDTree

    # Where a surface bends, the next cell is out of the plane. Its facet has the same centre.
    distances, pair = map(np.asarray, KDTree(centres).query(centres, 2))
    twin = np.where(pair[:, 0] == np.arange(len(cells)), pair[:, 1], pair[:, 0])
    touches = distances[:, 1] <= geometry.norms(beyond - centres)
    return np.where(touches, cells[twin], others)


def _walls(mesh: Triangulation, facets: Array) -> Array:
    """For each boundary facet, the number of its connected part of the boundary."""
    if mesh.dim == 1:
        return np.arange(len(facets))
    sides = mesh.complex.narrow_d(mesh.dim - 2)[facets].indices
    ridges = np.unique(sides, return_inverse=True)[1].reshape(len(facets), -1)
    return np.asarray(joined(ridges[:, :-1], ridges[:, 1:], ridges.max() + 1)[ridges[:, 0]])


def _straddling(mesh: Triangulation, probes: Array) -> Array:
    """A mask of cells that includes all whose bounding box holds a probe."""
    kept, cells = np.arange(len(mesh.cells)), mesh.cells
    for marks, x in zip(probes.T, mesh.points.T, strict=True):
        # Marks get the odd ranks and the gaps between them the even ones.
        marks = np.unique(marks)
        ranks = np.searchsorted(marks, x, "left") + np.searchsorted(marks, x, "right")
        first, *rest = ranks.astype(np.min_scalar_type(2 * len(marks))).take(cells).T
        reaches = np.any([first & 1 == 1, *(first != other for other in rest)], axis=0)
        kept, cells = kept[reaches], cells.compress(reaches, axis=0)
    return mask_of(kept, len(mesh.cells))
