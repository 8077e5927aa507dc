"""Bodies with round holes. Each is a grid of square tiles, with a hole in the first few."""

from itertools import count

import numpy as np

from dec.arrays.tables import Array
from dec.mesh.mesh import Mesh
from dec.meshes.grids import rounded, triangulated, whole, with_patches, with_walls


def disk(cuts: int = 2, *, holes: int = 0) -> Mesh:
    """The unit disk, less round holes of radius 1 / (4m), where m is √holes rounded up.

    A hole has 8 `cuts` edges. Patches: "outer", "hole0", "hole1", ….
    """
    return _ball(2, whole("cuts", cuts), whole("holes", holes, 0), "hole")


def ball(cuts: int = 1, *, cavities: int = 0) -> Mesh:
    """The unit ball, less round cavities of radius 1 / (4m), where m is ∛cavities rounded up.

    A cavity has 8 `cuts` edges round its equator. Patches: "outer", "cavity0", "cavity1", ….
    """
    return _ball(3, whole("cuts", cuts), whole("cavities", cavities, 0), "cavity")


def plate(cuts: int = 2, *, holes: int = 1, layers: int | None = None) -> Mesh:
    """A plate of thickness 1, made of 4 × 4 tiles in rows, with holes of radius 1 through them.

    A row has √holes tiles, rounded up, and the last is filled up with solid ones. There are `cuts`
    cubes to a unit of length, but `layers` through the thickness if that is given. A tile with a
    hole has 72 cuts² layers tetrahedra. Patches: "bottom", "top", "outer", "hole0", "hole1", ….
    """
    cuts, holes = whole("cuts", cuts), whole("holes", holes, 0)
    layers = cuts if layers is None else whole("layers", layers)
    columns = _root(holes, 2)
    tiles = (columns, max(1, -(-holes // columns)))
    mask = np.repeat(_pierced(tiles, holes, cuts)[:, :, None], layers, axis=2)
    grid, cells = triangulated(mask, (4 * cuts, 4 * cuts, 0))
    points, wall = _with_round_holes(grid[:, :2], tiles, holes, cuts)
    wall[(grid[:, :2] % mask.shape[:2] == 0).any(axis=1)] = holes
    mesh = Mesh(np.column_stack([points, grid[:, 2] / layers]), cells)
    mesh = with_patches(mesh, {"bottom": grid[:, 2] == 0, "top": grid[:, 2] == layers})
    return with_walls(mesh, wall, [*(f"hole{i}" for i in range(holes)), "outer"])


def _ball(dim: int, cuts: int, holes: int, noun: str) -> Mesh:
    """The tiles fill a cube of side 1, and a margin leads from there to the sphere."""
    m = _root(holes, dim)
    tiles, margin = (m,) * dim, m * cuts
    mask = np.pad(_pierced(tiles, holes, cuts), margin, constant_values=True)
    grid, cells = triangulated(mask, 4 * cuts, margin)
    points, hole = _with_round_holes(grid - margin, tiles, holes, cuts)
    points = points / (4 * m) - 0.5
    depth = abs(grid - 3 * margin).max(axis=1)
    outside = depth > 2 * margin
    rays = (grid[outside] - 3 * margin) / depth[outside, None]
    points[outside] = rays / 2 + (depth[outside, None] / margin - 2) * (rounded(rays) - rays / 2)
    wall = np.where(depth == 3 * margin, holes, hole)
    return with_walls(Mesh(points, cells), wall, [*(f"{noun}{i}" for i in range(holes)), "outer"])


def _root(number: int, dim: int) -> int:
    return next(m for m in count(1) if m**dim >= number)


def _pierced(tiles: tuple[int, ...], holes: int, cuts: int) -> Array:
    """The mask of tiles of 4 `cuts` cubes a side, the first of which lack their middle half."""
    has_hole = np.arange(np.prod(tiles)).reshape(tiles, order="F") < holes
    middle = np.pad(np.ones((2 * cuts,) * len(tiles), bool), cuts)
    return ~np.kron(has_hole, middle)


def _with_round_holes(
    grid: Array, tiles: tuple[int, ...], holes: int, cuts: int
) -> tuple[Array, Array]:
    """The points of tiles of side 4 with holes of radius 1, and the hole of each, or -1."""
    tile = np.clip(grid // (4 * cuts), 0, np.subtract(tiles, 1))
    hole = np.ravel_multi_index(tuple(tile.T), tiles, order="F")
    rays = grid - cuts * (4 * tile + 2)
    depth = abs(rays).max(axis=1)
    near = (hole < holes) & (depth < 2 * cuts)
    # Points move along their rays: the hole's wall onto the sphere, and the tile's not at all.
    wall = rays[near] / depth[near, None]
    points = grid / cuts
    points[near] += (2 - depth[near, None] / cuts) * (rounded(wall) - wall)
    return points, np.where(near & (depth == cuts), hole, -1)
