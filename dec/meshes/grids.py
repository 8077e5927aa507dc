"""Grids of cubes split into simplices, which the ready-made meshes bend and glue into shape."""

import numbers
from collections.abc import Mapping, Sequence
from itertools import permutations
from math import factorial
from typing import Any

import numpy as np

from dec.algebra.simplicial import require_room
from dec.arrays.tables import Array
from dec.errors import DataError
from dec.mesh import geometry
from dec.mesh.mesh import Mesh


def whole(name: str, value: Any, least: int = 1) -> int:
    """An argument that counts something."""
    if not isinstance(value, numbers.Integral) or isinstance(value, bool) or int(value) < least:
        raise DataError(f"{name} must be one whole number, {least} or more, not {value!r}.")
    return int(value)


def triangulated(
    mask: Array, tile: Sequence[int] | int = 0, margin: int = 0
) -> tuple[Array, Array]:
    """The whole-number points and the positive simplices of the cubes in a mask.

    These are Freudenthal's simplices: the walks from one corner of a cube to the opposite one.
    They start at the lowest corner or, along an axis with tiles of `tile` cubes, on the side of the
    tile's centre. No simplex then lies in the tile's surface with all its corners, to be flattened
    when that is made round. A `margin` of cubes round the tiles follows the nearest tile.
    """
    require_room(int(np.count_nonzero(mask)) * factorial(mask.ndim), mask.ndim)
    n, cubes = mask.ndim, np.argwhere(mask)
    steps = np.eye(n, dtype=int)[list(permutations(range(n)))]
    walks = np.cumsum(np.pad(steps, ((0, 0), (1, 0), (0, 0))), axis=1)
    nearest = np.clip(cubes, margin, np.subtract(mask.shape, margin + 1)) - margin
    backwards = 2 * (nearest % np.maximum(tile, 1)) < tile
    shape = np.add(mask.shape, 1)
    strides = np.cumprod([1, *shape[:0:-1]])[::-1]
    cells = np.tensordot(np.where(backwards, -strides, strides), walks, (1, 2))
    cells += ((cubes + backwards) @ strides)[:, None, None]
    odd = (backwards.sum(axis=1) % 2 == 1)[:, None] ^ (np.linalg.det(steps) < 0)
    cells[odd, -2:] = cells[odd, :-3:-1]  # other programs expect positive volumes
    return merged(np.indices(tuple(shape)).reshape(n, -1).T, cells.reshape(-1, n + 1))


def merged(grid: Array, cells: Array) -> tuple[Array, Array]:
    """The same cells, with equal points made one and unused points dropped."""
    shape = tuple(grid.max(axis=0) + 1)
    cells = np.ravel_multi_index(tuple(grid.T), shape)[cells]
    used = np.zeros(shape, bool)
    used.flat[cells] = True
    return np.argwhere(used), (np.cumsum(used) - 1)[cells]


def rounded(points: Array) -> Array:
    """Points moved along their rays, so that each cube round the origin becomes its insphere."""
    lengths = geometry.norms(points)
    return np.asarray(points * (abs(points).max(axis=1) / np.where(lengths, lengths, 1))[:, None])


def with_patches(mesh: Mesh, vertices: Mapping[str, Array]) -> Mesh:
    """The mesh with a patch for each mask of vertices: the facets that it holds whole."""
    corners = mesh.complex.simplices(mesh.dim - 1).T
    return mesh.with_groups(
        patches={name: mask[corners].all(axis=0) for name, mask in vertices.items()}
    )


def with_walls(mesh: Mesh, labels: Array, names: Sequence[str]) -> Mesh:
    """The mesh with the patch `names[i]` on the boundary facets whose vertices all have label i."""
    facets = mesh.boundary_facets
    corners = labels[mesh.complex.simplices(mesh.dim - 1)[facets]]
    wall = np.where((corners == corners[:, :1]).all(axis=1), corners[:, 0], -1)
    return mesh.with_groups(patches={name: facets[wall == i] for i, name in enumerate(names)})
