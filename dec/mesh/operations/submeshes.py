"""Meshes made of some of another's simplices. Vertices keep their order, and so all faces do."""

from contextlib import suppress

import numpy as np

from dec.arrays.tables import Array, mask_of
from dec.errors import DataError, MeshError
from dec.mesh.operations import intrinsic, periodic
from dec.mesh.operations.image import Image, preimage
from dec.mesh.triangulation import Triangulation


def of_cells(mesh: Triangulation, cells: Array) -> Image:
    """The triangulation of some cells."""
    n, K = mesh.dim, mesh.complex
    induced = None if mesh.induced is None else mesh.induced[cells]
    part = _part(mesh, mesh.cells[cells], induced)
    if not mesh.has_coordinates:
        part = intrinsic.laid_out(part, mesh.corners(n, cells), mesh.handedness[cells])
    facets = np.flatnonzero(K.closure(n, cells)[n - 1])
    return Image(part, preimage(cells, len(mesh.cells)), preimage(facets, K.size(n - 1)))


def of_facets(mesh: Triangulation, facets: Array) -> Image:
    """The triangulation of some facets. They become its cells, and the old cells nothing."""
    if not mesh.dim:
        raise DataError("a mesh of points has no boundary.")
    k, induced = mesh.dim - 1, None
    with suppress(MeshError):  # a one-sided mesh induces no orientation
        induced = signs if (signs := mesh.outward[facets]).all() else None
    part = _part(mesh, mesh.point_numbers(k, facets), induced)
    if not mesh.has_coordinates:
        outward = mesh.complex.boundary(k + 1)[facets] @ mesh.handedness
        part = intrinsic.laid_out(part, mesh.corners(k, facets), np.where(outward < 0, -1, 1))
    return Image(part, lambda old: old[:0], preimage(facets, mesh.complex.size(k)))


def _part(mesh: Triangulation, cells: Array, induced: Array | None) -> Triangulation:
    used = np.flatnonzero(mask_of(cells, len(mesh.points)))
    used = used[np.argsort(mesh.vertex_numbers[used], kind="stable")]
    new, vertices = np.full(len(mesh.points), -1), mesh.vertex_numbers[used]
    new[used] = np.arange(len(used))
    numbers, links = np.searchsorted(vertices, vertices), periodic.renumbered_links(mesh.links, new)
    return Triangulation.of(mesh.points[used], new[cells], numbers, induced=induced, links=links)
