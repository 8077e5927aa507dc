"""Surfaces of triangles, opaque or see-through. All take corners as a `Scene` sees them."""

from typing import Any

import numpy as np
from matplotlib import colors

from dec.arrays.tables import Array, ratio
from dec.mesh.geometry import norms
from dec.plot.raster import Grid, Raster
from dec.plot.scene import Scene

_LIGHT = np.array([-0.35, 0.45, 0.82])


def normals(triangles: Array) -> Array:
    """Unit normals, by the right hand."""
    across = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    return ratio(across, norms(across)[:, None])


def shadows(triangles: Array) -> Array:
    """How far each triangle turns from the light: from 0 to 1."""
    return np.asarray(1 - abs(normals(triangles) @ _LIGHT).clip(max=1))


def solid(scene: Scene, triangles: Array, colour: Any) -> None:
    """Opaque triangles, in one colour or one for each. In space they hide what is drawn later."""
    if not len(triangles):
        return
    raster = Raster(triangles, Grid(triangles))
    paints = np.broadcast_to(colors.to_rgba_array(colour), (len(triangles), 4))[raster.simplices]
    if scene.is_spatial:
        paints[:, :3] *= 1 - 0.5 * shadows(triangles)[raster.simplices, None]
        scene.cover = raster
    scene.show(raster.image(paints, 0), raster.grid, zorder=0)


def glass(scene: Scene, triangles: Array, colour: Any, opacity: float) -> None:
    """See-through triangles: the darker, the more layers there are and the more they turn away."""
    if not len(triangles):
        return
    slant = 1 - abs(normals(triangles)[:, 2]) if scene.is_spatial else 0
    raster = Raster(triangles, Grid(triangles), -np.log1p(-opacity) * (1 + slant))
    paints = np.broadcast_to(colors.to_rgba_array(colour), (len(triangles), 4))[raster.simplices]
    paints[:, 3] = -np.expm1(-raster.layers[raster.is_covered])
    scene.show(raster.image(paints, 0), raster.grid, zorder=1)


def contours(triangles: Array, edges: Array, crease: float = 40) -> Array:
    """The rims, silhouettes and creases of a surface, given each triangle's ascending edges.

    A crease bends by more than so many degrees.
    """
    order = np.argsort(edges, kind="stable")
    first = np.flatnonzero(np.diff(edges[order], prepend=-1))
    counts = np.diff(first, append=len(edges))
    # Slot 3t + i is edge i of triangle t. The triangle runs against its edge 1.
    one, other = order[first], order[first + counts - 1]
    is_drawn = counts != 2
    if triangles[..., 2].any():
        up = normals(triangles)
        a, b = (up[slot // 3] * np.where(slot % 3 == 1, -1, 1)[:, None] for slot in (one, other))
        # Where the surface runs on smoothly, the two triangles lie on opposite sides of the edge.
        is_drawn |= np.einsum("ni,ni->n", a, b) > -np.cos(np.radians(crease))
        is_drawn |= a[:, 2] * b[:, 2] > 0
    triangle, edge = np.divmod(one[is_drawn], 3)
    return np.asarray(triangles[triangle[:, None], np.array([[0, 1], [0, 2], [1, 2]])[edge]])
