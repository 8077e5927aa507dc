"""Meshes with straight sides."""

from collections.abc import Sequence

import numpy as np

from dec.errors import DataError
from dec.mesh.mesh import Mesh
from dec.meshes.grids import triangulated, whole, with_patches


def box(cuts: Sequence[int]) -> Mesh:
    """The unit box with `cuts[i]` cubes along axis i, each split into n! simplices.

    The sides are the patches "x0", "x1", "y0", and so on through z and w. Past four dimensions
    the axes are called "axis4_", "axis5_", ….
    """
    shape = np.asarray(cuts)
    if shape.ndim != 1 or not shape.size or shape.dtype.kind not in "iu" or shape.min() < 1:
        raise DataError(
            f"give a positive whole number of cuts for each axis, as (8, 8), not {cuts!r}."
        )
    n = len(shape)
    grid, cells = triangulated(np.ones(shape, bool))
    axes = [*"xyzw", *(f"axis{i}_" for i in range(4, n))]
    sides = {f"{axes[i]}{end}": grid[:, i] == end * shape[i] for i in range(n) for end in (0, 1)}
    return with_patches(Mesh(grid / shape, cells), sides)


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
