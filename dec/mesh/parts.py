"""Meshes made of some of another's simplices. Vertices keep their order, and so all faces do."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from dec.arrays import Array, mask_of
from dec.errors import DataError, MeshError
from dec.mesh import intrinsic, periodic

if TYPE_CHECKING:
    from dec.mesh.mesh import Mesh


def submesh(mesh: "Mesh", cells: Array) -> "Mesh":
    """The mesh of the given cells, with the groups that reach it."""
    n, part = mesh.dim, _part(mesh, mesh.cells[cells])
    if not mesh.has_coordinates:
        intrinsic.lay_out(part, mesh.corners(n, cells), mesh._handedness[cells])
    if mesh._induced is not None:
        part._induced = mesh._induced[cells]
    regions = mesh.regions.within(mask_of(cells, len(mesh.cells)))
    part._name(regions, mesh.patches.within(mesh.complex.closure(n, cells)[n - 1]), mesh._physicals)
    return part


def of_facets(mesh: "Mesh", facets: Array) -> "Mesh":
    """The mesh of the given facets, with the patches there as its regions."""
    if not mesh.dim:
        raise DataError("a mesh of points has no boundary.")
    k = mesh.dim - 1
    part = _part(mesh, mesh.point_numbers(k, facets))
    if not mesh.has_coordinates:
        outward = mesh.complex.boundary(k + 1)[facets] @ mesh._handedness
        intrinsic.lay_out(part, mesh.corners(k, facets), np.where(outward < 0, -1, 1))
    with suppress(MeshError):  # a one-sided mesh induces no orientation
        if (signs := mesh.outward[facets]).all():
            part._induced = signs
    part._name(mesh.patches.within(mask_of(facets, mesh.complex.size(k))), {}, mesh._physicals)
    return part


def _part(mesh: "Mesh", cells: Array) -> "Mesh":
    used = np.flatnonzero(mask_of(cells, len(mesh.points)))
    used = used[np.argsort(mesh.vertex_numbers[used], kind="stable")]
    new, vertices = np.full(len(mesh.points), -1), mesh.vertex_numbers[used]
    new[used] = np.arange(len(used))
    part = mesh._of(mesh.points[used], new[cells], np.searchsorted(vertices, vertices))
    part._links = periodic.renumbered_links(mesh._links, new)
    return part
