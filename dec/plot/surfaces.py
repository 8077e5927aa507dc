"""The surfaces that show a mesh's shape, and their sections by a plane."""

from itertools import cycle
from typing import NamedTuple

import numpy as np

from dec.arrays.tables import Array, mask_of, subsets
from dec.mesh.boundary_components import boundary_components
from dec.mesh.mesh import Mesh

COLOURS = ("#9aa7b8", "#f08a24", "#22b8e6", "#5fc25a", "#e8578d", "#a98be8", "#e3cf2e", "#b5835a")


class Part(NamedTuple):
    """A region or the wall of a hole, by the corners of the facets round it."""

    name: str
    corners: Array
    colour: str


def parts_of(mesh: Mesh) -> list[Part]:
    """The regions, less those that surround the others, and then the walls of the holes."""
    k, (wall, faces_cavity) = mesh.dim - 1, boundary_components(mesh)
    outer, inner = (mesh.boundary_facets[faces_cavity[wall] == side] for side in (False, True))
    areas, named = mesh.volumes(k), []
    for name, cells in mesh.regions.items():
        facets = mesh.surface(cells)
        outer_share = areas[np.intersect1d(facets, outer)].sum() / areas[outer].sum()
        if len(facets) and not (outer_share > 0.5 and _spans(mesh, facets)):
            named.append((name, facets))

    unnamed = mask_of(inner, len(areas))
    for name, facets in mesh.patches.items():
        if len(facets) and unnamed[facets].all():
            named.append((f"{name} (hole)", facets))
            unnamed[facets] = False
    if unnamed.any():
        named.append(("holes", np.flatnonzero(unnamed)))
    return [
        Part(name, mesh.corners(k, facets), colour)
        for (name, facets), colour in zip(named, cycle(COLOURS))
    ]


def _spans(mesh: Mesh, facets: Array) -> bool:
    sides = np.ptp(mesh.corners(mesh.dim - 1, facets), axis=(0, 1))
    return bool((sides > 0.95 * np.ptp(mesh.bounds, axis=0)).all())


def section(triangles: Array, axis: int, level: float) -> Array:
    """The segments (N, 2, 3) in which a plane across an axis cuts triangles (N, 3, 3)."""
    a, b = (triangles[:, ends] for ends in subsets(3, 2).T)
    cut = (a[..., axis] > level) != (b[..., axis] > level)
    a, b = a[cut], b[cut]
    share = (level - a[:, axis]) / (b - a)[:, axis]
    return np.asarray(a + share[:, None] * (b - a)).reshape(-1, 2, 3)
