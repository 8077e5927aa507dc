"""Meshes that need no mesher."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from dec.errors import DataError
from dec.mesh.mesh import Mesh

__all__ = ["box"]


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
    n, numbers = len(shape), np.arange(np.prod(shape + 1)).reshape(shape + 1)
    grid = np.indices(numbers.shape).reshape(n, -1).T
    # Freudenthal's simplices: the walks from a cube's lowest corner to its highest.
    steps = np.array(numbers.strides) // numbers.itemsize
    walks = np.array([np.cumsum([0, *order]) for order in permutations(steps)])
    odd = np.linalg.det(grid[walks[:, 1:]]) < 0
    walks[odd, -2:] = walks[odd, :-3:-1]  # other programs expect positive volumes
    lowest = numbers[(slice(-1),) * n].ravel()
    mesh = Mesh(grid / shape, (lowest[:, None, None] + walks).reshape(-1, n + 1))

    facets = mesh.boundary_facets
    on_grid = grid[mesh.complex.simplices(n - 1)[facets]]
    axes = [*"xyzw", *(f"axis{i}_" for i in range(4, n))]
    return mesh.with_groups(
        patches={
            f"{axes[i]}{end}": facets[(on_grid[:, :, i] == end * shape[i]).all(axis=1)]
            for i in range(n)
            for end in (0, 1)
        }
    )
