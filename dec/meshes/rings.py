"""Bodies of revolution round the z axis. The patch "section" is their part where y = 0 < x."""

from collections.abc import Mapping

import numpy as np

from dec.arrays.tables import Array
from dec.errors import DataError
from dec.mesh.mesh import Mesh
from dec.meshes.grids import merged, rounded, triangulated, whole, with_patches


def ring(cuts: int = 2, *, dim: int = 3) -> Mesh:
    """The ring 1 < r < 2 and, in 3D, 0 < z < 1, with `cuts` cubes across and 12 `cuts` round.

    Patches: "inner", "outer", "section" and, in 3D, "bottom" and "top".
    """
    cuts = whole("cuts", cuts)
    if whole("dim", dim, 2) > 3:
        raise DataError(f"a ring has the dimension 2 or 3, not {dim}.")
    grid, cells = closed(np.ones((cuts, 12 * cuts, cuts)[:dim], bool))
    walls = {"inner": grid[:, 0] == 0, "outer": grid[:, 0] == cuts}
    if dim == 3:
        walls |= {"bottom": grid[:, 2] == 0, "top": grid[:, 2] == cuts}
    return revolved(grid[:, ::2] / cuts + [1, 0][: dim - 1], grid[:, 1], cells, walls)


def solid_torus(cuts: int = 2) -> Mesh:
    """The points within 1 of the circle r = 2, z = 0, with `cuts` cubes along that distance.

    Patches: "outer" and "section".
    """
    return _tube(whole("cuts", cuts), 0)


def hollow_ring(cuts: int = 1) -> Mesh:
    """The points between 1/2 and 1 from the circle r = 2, z = 0, with `cuts` cubes across the wall.

    Patches: "outer", "cavity" and "section".
    """
    return _tube(2 * whole("cuts", cuts), cuts)


def _tube(outer: int, inner: int) -> Mesh:
    section = np.pad(np.zeros((2 * inner,) * 2, bool), outer - inner, constant_values=True)
    grid, cells = closed(np.repeat(section[:, None], 12 * outer, axis=1), 2 * outer)
    across = grid[:, ::2] - outer
    depth = abs(across).max(axis=1)
    walls = {"outer": depth == outer} | ({"cavity": depth == inner} if inner else {})
    return revolved(rounded(across / outer) + np.array([2, 0]), grid[:, 1], cells, walls)


def closed(mask: Array, tile: int = 0) -> tuple[Array, Array]:
    """`triangulated`, with tiles across the second axis, whose two ends are made one."""
    grid, cells = triangulated(mask, (tile, 0, tile)[: mask.ndim])
    grid[:, 1] %= mask.shape[1]
    return merged(grid, cells)


def revolved(profile: Array, steps: Array, cells: Array, patches: Mapping[str, Array]) -> Mesh:
    """The mesh of points (r, z), or (r,) in the plane, each turned by its steps of a full turn."""
    r, angle = profile[:, 0], 2 * np.pi * (steps / (steps.max() + 1))
    points = np.column_stack([r * np.cos(angle), r * np.sin(angle), profile[:, 1:]])
    return with_patches(Mesh(points, cells), {**patches, "section": steps == 0})
