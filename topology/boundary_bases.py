"""Bases of homology that lie on the boundary, where a user can tell the cycles apart.

Every class of a domain in space has a cycle on its boundary. There a loop passes through no coil,
so its circulation is that of the hole alone, and a closed surface is the wall of one cavity.
"""

import numpy as np

from dec import Mesh
from dec.algebra import smith
from dec.algebra.chains import combinations, stack
from dec.mesh.orientation import leading_signs
from topology.cavities import cavity_walls
from topology.descriptions import centre, enclosed, measure
from topology.groups import Bases, Homology
from topology.loops import short_boundary_loops


def on_boundary(H: Homology, mesh: Mesh, k: int) -> Bases:
    """H's bases in degree k. Loops and walls are moved to the boundary, and sorted by centre."""
    K, cocycles = mesh.complex, H.cocycles(k)
    if 0 < k == mesh.dim - 1:
        cycles = cavity_walls(mesh)
    elif k == 1:
        loops = short_boundary_loops(mesh, cocycles)
        cycles = [c * int(leading_signs(enclosed(mesh, c)[None])[0]) for c in loops]
    else:
        return H.cycles(k), cocycles

    unit = 1e-6 * mesh.extent
    cycles.sort(key=lambda c: (*np.rint(centre(mesh, c) / unit), measure(mesh, c)))
    inverse = smith.right_inverse(stack(cocycles, K.size(k)) @ stack(cycles, K.size(k)).T)
    if inverse is None or len(cycles) != len(cocycles):  # cells overlap
        return H.cycles(k), cocycles
    return cycles, combinations(inverse, cocycles)
