"""The surfaces that show a mesh's shape, and their sections by a plane."""

import numpy as np

from dec.arrays import Array, mask_of, subsets
from dec.mesh.mesh import Mesh


def region_surface(mesh: Mesh, cells: Array) -> Array:
    """The facets that have one side in the given cells."""
    sides = mesh.complex.cell_faces(mesh.dim - 1)[cells].ravel()
    return np.flatnonzero(np.bincount(sides) == 1)


def outer_boundary(mesh: Mesh) -> Array:
    """The mask, over all facets, of the connected part of the boundary that reaches furthest."""
    from dec.mesh.orientation import components

    facets = mesh.boundary_facets
    sides = abs(mesh.complex.d(mesh.dim - 2)[facets])
    part = components(sides @ sides.T)
    furthest = mesh.corners(mesh.dim - 1, facets)[:, :, 0].max(axis=1).argmax()
    return mask_of(facets[part == part[furthest]], mesh.complex.size(mesh.dim - 1))


def section(triangles: Array, axis: int, level: float) -> Array:
    """The segments (N, 2, 3) in which a plane across an axis cuts triangles (N, 3, 3)."""
    a, b = (triangles[:, ends] for ends in subsets(3, 2).T)
    cut = (a[..., axis] > level) != (b[..., axis] > level)
    a, b = a[cut], b[cut]
    share = (level - a[:, axis]) / (b - a)[:, axis]
    return np.asarray(a + share[:, None] * (b - a)).reshape(-1, 2, 3)
