"""Surfaces: as meshes where they fit into space, and otherwise as complexes."""

import numpy as np

from dec.algebra import SimplicialComplex
from dec.arrays.tables import Array
from dec.mesh.mesh import Mesh
from dec.meshes.grids import merged, rounded, triangulated, whole, with_patches
from dec.meshes.rings import closed, revolved


def sphere(cuts: int = 4) -> Mesh:
    """The unit sphere, with 8 `cuts` edges on the patch "equator". Regions: "north", "south"."""
    cuts = whole("cuts", cuts)
    grid, cells = _cube_surface(cuts)
    # The tangent spaces the points by equal angles.
    points = rounded(np.tan(np.pi / 4 * (grid / cuts - 1)))
    north = points[cells, 2].sum(axis=1) > 0
    mesh = Mesh(points, cells, {"north": north, "south": ~north})
    return with_patches(mesh, {"equator": grid[:, 2] == cuts})


def torus(cuts: int = 2) -> Mesh:
    """The points at the distance 1 from the circle r = 2, z = 0, in 6 `cuts` × 12 `cuts` squares.

    The patches are loops: "section" where y = 0 < x, and "equator" where r = 3.
    """
    cuts = whole("cuts", cuts)
    grid, cells = closed(np.ones((6 * cuts, 12 * cuts), bool))
    grid, cells = merged(grid % (6 * cuts, 12 * cuts), cells)
    angle = np.pi * grid[:, 0] / (3 * cuts)
    profile = np.column_stack([2 + np.cos(angle), -np.sin(angle)])
    return revolved(profile, grid[:, 1], cells, {"equator": grid[:, 0] == 0})


def mobius_strip(cuts: int = 2) -> Mesh:
    """A strip of width 1 along the circle r = 2, z = 0, with half a twist and `cuts` cells across.

    Patches: "rim" and "section".
    """
    cuts = whole("cuts", cuts)
    grid, cells = _twisted(cuts, 12 * cuts)
    across, twist = grid[:, 0] / cuts - 0.5, np.pi * grid[:, 1] / (12 * cuts)
    profile = np.column_stack([2 + across * np.cos(twist), across * np.sin(twist)])
    mesh = revolved(profile, grid[:, 1], cells, {})
    return mesh.with_groups(patches={"rim": mesh.boundary_facets})


def klein_bottle(cuts: int = 1) -> SimplicialComplex:
    """A square of 18 `cuts`² triangles with opposite sides glued, one pair of them reversed."""
    side = 3 * whole("cuts", cuts)
    grid, cells = _twisted(side, side)
    return SimplicialComplex(merged(grid % side, cells)[1])


def projective_plane(cuts: int = 1) -> SimplicialComplex:
    """`sphere(cuts)` with opposite points made one: 24 `cuts`² triangles."""
    grid, cells = _cube_surface(whole("cuts", cuts))
    # The points are in lexicographic order, which the antipodal map reverses.
    return SimplicialComplex(np.minimum(cells, len(grid) - 1 - cells))


def _twisted(width: int, length: int) -> tuple[Array, Array]:
    """A rectangle whose ends are glued with a flip."""
    grid, cells = triangulated(np.ones((width, length), bool))
    end = grid[:, 1] == length
    grid[end] = (width, length) - grid[end]
    return merged(grid, cells)


def _cube_surface(cuts: int) -> tuple[Array, Array]:
    """The surface of a cube of side 2 `cuts`, with the outward orientation."""
    square, cells = triangulated(np.ones((2 * cuts,) * 2, bool), 2 * cuts)
    top = np.column_stack([square, np.full(len(square), 2 * cuts)])
    sides = [np.roll(side, axis, axis=1) for side in (top, 2 * cuts - top) for axis in range(3)]
    triangles = [(cells if i < 3 else cells[:, ::-1]) + i * len(top) for i in range(6)]
    return merged(np.vstack(sides), np.vstack(triangles))
