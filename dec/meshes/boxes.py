"""Meshes with straight sides."""

from collections.abc import Sequence
from math import factorial, prod

import numpy as np

from dec.algebra.simplicial import require_room
from dec.arrays.tables import Array, as_array
from dec.errors import DataError
from dec.mesh.mesh import Mesh
from dec.meshes.grids import triangulated, whole, with_patches


def box(cuts: Sequence[int], periodic: bool | Sequence[bool] = False) -> Mesh:
    """The unit box with `cuts[i]` cubes along axis i, each split into n! simplices.

    The sides are the patches "x0", "x1", "y0", and so on through z and w. Past four dimensions
    the axes are called "axis4_", "axis5_", …. Along the axes that are `periodic` (one truth value,
    or one for each), opposite sides are glued and have no patches.
    """
    shape = as_array(cuts)
    if shape.ndim != 1 or not shape.size or shape.dtype.kind not in "iu" or shape.min() < 1:
        raise DataError(
            f"give a positive whole number of cuts for each axis, as (8, 8), not {cuts!r}."
        )
    n = len(shape)
    glued = _periodic_axes(periodic, shape)
    require_room(min(prod(shape.tolist()) * factorial(min(n, 100)), 10**100), n)
    grid, cells = triangulated(np.ones(shape, bool))
    axes = [*"xyzw", *(f"axis{i}_" for i in range(4, n))]
    sides = {
        f"{axes[i]}{end}": grid[:, i] == end * shape[i]
        for i in np.flatnonzero(~glued)
        for end in (0, 1)
    }
    mesh = with_patches(Mesh(grid / shape, cells), sides)
    if not glued.any():
        return mesh
    images = np.ravel_multi_index(tuple(np.where(glued, grid % shape, grid).T), tuple(shape + 1))
    moved = np.flatnonzero(images != np.arange(len(grid)))
    return mesh.glue(np.column_stack([moved, images[moved]]))


def _periodic_axes(periodic: bool | Sequence[bool], cuts: Array) -> Array:
    flags = np.array(periodic, object)
    if flags.shape not in ((), cuts.shape) or not all(
        isinstance(flag, bool | np.bool_) for flag in flags.flat
    ):
        raise DataError(
            f"periodic must be True, False, or one of those for each of the {len(cuts)} axes, not "
            f"{periodic!r}."
        )
    glued = np.broadcast_to(flags.astype(bool), cuts.shape)
    if (cuts[glued] < 3).any():
        raise DataError(
            f"a periodic axis needs 3 cuts or more, and the cuts are {tuple(cuts.tolist())}. With "
            "fewer, different edges would have the same ends."
        )
    return glued


def l_shape(cuts: int = 4) -> Mesh:
    """The square (-1, 1)² less the quadrant x > 0 > y, with `cuts` squares to a unit of length.

    The patch "notch" is the two sides that meet in the re-entrant corner, and "outer" the rest.
    """
    cuts = whole("cuts", cuts)
    mask = np.ones((2 * cuts, 2 * cuts), bool)
    mask[cuts:, :cuts] = False
    grid, cells = triangulated(mask, 2 * cuts)
    x, y = (grid - cuts).T
    mesh = with_patches(Mesh(grid / cuts - 1, cells), {"notch": (x >= 0) & (y <= 0)})
    outer = np.setdiff1d(mesh.boundary_facets, mesh.patches["notch"])
    return mesh.with_groups(patches={"outer": outer})
