"""Complexes and meshes whose topology is known from their construction."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import TypeAlias

import numpy as np

from dec.arrays.tables import Array
from dec.mesh.mesh import Mesh
from dec.meshes import box

FacetList: TypeAlias = list[list[int]]

PROJECTIVE_PLANE = [
    [0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5], [0, 5, 1],
    [1, 2, 4], [2, 3, 5], [3, 4, 1], [4, 5, 2], [5, 1, 3],
]  # fmt: skip


def sphere(n: int) -> FacetList:
    """The boundary of the (n + 1)-simplex."""
    return list(map(list, combinations(range(n + 2), n + 1)))


def moore(m: int) -> FacetList:
    """A disk whose rim runs m times round the triangle 0, 1, 2, so that H_1 = Z/m."""
    n = 3 * m
    steps = [(i % 3, (i + 1) % 3, 4 + i, 4 + (i + 1) % n) for i in range(n)]
    return [f for a, b, c, d in steps for f in ([a, b, c], [b, c, d], [c, d, 3])]


def vertex_count(facets: FacetList) -> int:
    return max(map(max, facets)) + 1


def suspension(facets: FacetList) -> FacetList:
    """The double cone. Its reduced homology is that of the facets, one degree higher."""
    apex = vertex_count(facets)
    return [[*facet, pole] for facet in facets for pole in (apex, apex + 1)]


def product(first: FacetList, second: FacetList) -> FacetList:
    """The staircase triangulation of a product, with the vertices (v, w) in lexicographic order."""
    facets, width = [], vertex_count(second)
    for s in map(sorted, first):
        for t in map(sorted, second):
            n = len(s) + len(t) - 2
            for moves in combinations(range(n), len(s) - 1):
                at = np.cumsum([0, *(step in moves for step in range(n))])
                facets.append([width * s[i] + t[step - i] for step, i in enumerate(at)])
    return facets


def simplex(dim: int) -> Mesh:
    return Mesh(np.eye(dim + 1, dim, -1), [range(dim + 1)])


def hollow_simplex(dim: int) -> Mesh:
    """A simplex less a smaller one: 6 triangles, or 12 tetrahedra."""
    corners = (dim + 1) * np.eye(dim + 1, dim, -1) - 1
    points = np.stack([corners, 3 * corners], axis=1).reshape(-1, dim)
    return Mesh(points, product(sphere(dim - 1), [[0, 1]]))


def three_prisms() -> Mesh:
    """A solid torus of 9 tetrahedra."""
    section = (1, 0), (3, 0), (1, 2)
    points = [(r * x, r * y, z) for x, y in ((2, -1), (-1, 2), (-1, -1)) for r, z in section]
    return Mesh(points, product(sphere(1), [[0, 1, 2]]))


def voxels(mask: Array) -> Mesh:
    """The unit cubes of a mask, with the patches of the box round them and the patch "holes"."""
    whole = box(mask.shape)
    kept = mask[tuple((whole.centres() * mask.shape).astype(int).T)]
    mesh = moved(whole.submesh(kept), lambda points: np.rint(points * mask.shape))
    holes = np.setdiff1d(mesh.boundary_facets, mesh.facets(list(mesh.patches)))
    return mesh.with_groups(patches={"holes": holes} if len(holes) else {})


def block(dim: int, handles: int = 0, cavities: int = 0, section: Sequence[int] = (3, 3)) -> Mesh:
    """A bar with holes through it and, in 3D, closed cavities. They need 3 cubes across."""
    mask = np.ones((2 * (handles + cavities) + 1, *section)[:dim], bool)
    if handles:
        mask[1 : 2 * handles : 2, 1] = False
    if cavities:
        mask[2 * handles + 1 :: 2, 1, 1] = False
    return voxels(mask)


def moved(mesh: Mesh, function: Callable[[Array], Array]) -> Mesh:
    """The mesh with its points mapped."""
    return Mesh(function(mesh.points), mesh.cells, mesh.regions, mesh.patches)


def renumbered(mesh: Mesh, seed: int, points: Array | None = None) -> Mesh:
    """The mesh with its vertices, its cells and each cell's corners in another order.

    `points` take the place of its own.
    """
    rng = np.random.default_rng(seed)
    new, order = rng.permutation(len(mesh.points)), rng.permutation(len(mesh.cells))
    facets = new[mesh.complex.simplices(mesh.dim - 1)]
    return Mesh(
        (mesh.points if points is None else points)[np.argsort(new)],
        rng.permuted(new[mesh.cells[order]], axis=1),
        {name: np.argsort(order)[cells] for name, cells in mesh.regions.items()},
        {name: facets[members] for name, members in mesh.patches.items()},
    )


def shaken(points: Array, seed: int, amount: float) -> Array:
    """Points with each coordinate changed by up to `amount`."""
    return points + np.random.default_rng(seed).uniform(-amount, amount, points.shape)


def graded(mesh: Mesh, strength: float = 2) -> Mesh:
    """The mesh under a projective map, which shrinks the far cells and turns none inside out."""
    places = (mesh.points - mesh.bounds[0]) / mesh.extent
    return moved(mesh, lambda _: (mesh.extent * places / (1 + strength * places[:, :1])).round(4))
