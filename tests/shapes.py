"""Meshes and complexes whose topology is known from their construction."""

import numpy as np

import dec
from dec.testing.shapes import PROJECTIVE_PLANE, block, moved, renumbered, voxels  # noqa: F401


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
