"""Meshes and complexes whose topology is known from their construction."""

import numpy as np

import dec

PROJECTIVE_PLANE = [
    [0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5], [0, 5, 1],
    [1, 2, 4], [2, 3, 5], [3, 4, 1], [4, 5, 2], [5, 1, 3],
]  # fmt: skip


def voxels(mask):
    """The unit cubes of a mask, with the patches of the box round them and the patch "holes"."""
    box = dec.meshes.box(mask.shape)
    kept = mask[tuple((box.centres() * mask.shape).astype(int).T)]
    mesh = moved(box.submesh(kept), lambda points: np.rint(points * mask.shape))
    holes = np.setdiff1d(mesh.boundary_facets, mesh.facets(list(mesh.patches)))
    return mesh.with_groups(patches={"holes": holes} if len(holes) else {})


def moved(mesh, function):
    return dec.Mesh(function(mesh.points), mesh.cells, mesh.regions, mesh.patches)


def renumbered(mesh, seed):
    """The same mesh with its vertices, its cells and each cell's corners in another order."""
    rng = np.random.default_rng(seed)
    new, order = rng.permutation(len(mesh.points)), rng.permutation(len(mesh.cells))
    facets = new[mesh.complex.simplices(mesh.dim - 1)]
    return dec.Mesh(
        mesh.points[np.argsort(new)],
        rng.permuted(new[mesh.cells[order]], axis=1),
        {name: np.argsort(order)[cells] for name, cells in mesh.regions.items()},
        {name: facets[members] for name, members in mesh.patches.items()},
    )


def block(dim, handles=0, cavities=0):
    """A bar with holes through it and, in 3D, closed cavities."""
    mask = np.ones((2 * (handles + cavities) + 1, 3, 3)[:dim], bool)
    mask[1 : 2 * handles : 2, 1] = False
    if cavities:
        mask[2 * handles + 1 :: 2, 1, 1] = False
    return voxels(mask)


def ring(cuts, dim=3):
    """1 < r < 2 and, in 3D, 0 < z < 1. Patches: inner, outer, and section where y = 0 < x."""
    mesh = dec.meshes.ring(cuts, dim=dim)
    patches = {name: mesh.patches[name] for name in ("inner", "outer", "section")}
    return dec.Mesh(mesh.points, mesh.cells, patches=patches)


def shell(cuts):
    """The spherical shell 1 < r < 2, with the patches inner and outer."""
    centres = np.moveaxis(np.indices((4 * cuts,) * 3), 0, -1) + 0.5 - 2 * cuts
    cube = voxels(abs(centres).max(axis=-1) > cuts)
    points = cube.points / cuts - 2
    points *= (abs(points).max(axis=1) / np.linalg.norm(points, axis=1))[:, None]
    outer = np.setdiff1d(cube.boundary_facets, cube.patches["holes"])
    return dec.Mesh(points, cube.cells, patches={"inner": cube.patches["holes"], "outer": outer})


def trefoil_complement():
    """A box less a tunnel along the five-by-five grid diagram of the trefoil."""
    mask = np.ones((11, 11, 5), bool)
    for i in range(5):
        here, there = 2 * i + 1, 2 * ((i + 2) % 5) + 1
        low, high = sorted((here, there))
        mask[here, low : high + 1, 3] = False  # columns pass over rows
        mask[low : high + 1, there, 1] = False
        mask[here, here, 1:4] = mask[here, there, 1:4] = False
    return voxels(mask)
