"""Bases of homology that lie on the boundary, where a user can tell the cycles apart.

Every class of a domain in space has a cycle on its boundary. There a loop passes through no coil,
so its circulation is that of the hole alone, and a closed surface is the wall of one cavity.
"""

import numpy as np

from dec import Chain, Mesh
from dec.algebra import smith
from dec.algebra.chains import combinations, pairings, stack
from dec.arrays.tables import Array
from dec.mesh.boundary_components import boundary_components
from dec.mesh.orientation import leading_signs, leads
from topology.cycles.cavities import cavity_walls
from topology.cycles.descriptions import centre, enclosed, measure
from topology.cycles.short_loops import short_boundary_loops
from topology.groups.homology import Bases, Homology

_TILTS = 0.1 * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
_MOST_TRIED = 16


def on_boundary(H: Homology, mesh: Mesh, k: int) -> Bases:
    """H's bases in degree k. Loops and walls are moved to the boundary, and sorted by centre."""
    K, cocycles = mesh.complex, H.cocycles(k)
    if 0 < k == mesh.dim - 1:
        cycles = cavity_walls(mesh)
    elif k == 1:
        cycles = _oriented(mesh, short_boundary_loops(mesh, cocycles))
    else:
        return H.cycles(k), cocycles

    cycles = _sorted(mesh, cycles)
    inverse = smith.right_inverse(stack(cocycles, K.size(k)) @ stack(cycles, K.size(k)).T)
    if inverse is None or len(cycles) != len(cocycles):  # cells overlap
        return H.cycles(k), cocycles
    return cycles, combinations(inverse, cocycles)


def _oriented(mesh: Mesh, loops: list[Chain]) -> list[Chain]:
    return [c * int(leading_signs(enclosed(mesh, c)[None])[0]) for c in loops]


def _sorted(mesh: Mesh, cycles: list[Chain]) -> list[Chain]:
    unit = 1e-6 * mesh.extent
    return sorted(cycles, key=lambda c: (*np.rint(centre(mesh, c) / unit), measure(mesh, c)))


def is_settled(H: Homology, k: int, values: Array, is_dual: bool = False) -> bool:
    """Whether periods on `H.cycles(k)`, or on their duals, mean the same on other meshes.

    Only a basis on the boundary is chosen by the shape. There a short loop may still slide along
    its wall, which the search shows when it is repeated with lengths that are a little off.
    """
    mesh = H.mesh
    if not values.any():
        return True
    if not (mesh and mesh.is_embedded and H.pair.is_absolute) or k not in (1, mesh.dim - 1):
        return False
    if k == mesh.dim - 1:
        return _is_in_clear_order(mesh, H.cycles(k), values)
    if mesh.dim > 3 or len(values) > _MOST_TRIED:
        return False
    if np.isin(stack(H.cycles(1), mesh.complex.size(1)).indices, _edges_of_cavities(mesh)).any():
        return False  # round a ring, the loop may lie anywhere

    def agrees(loops: list[Chain]) -> bool:
        if len(loops) != len(values):
            return False
        change = pairings(H.cocycles(1), loops)
        axes = np.array([enclosed(mesh, loop) for loop in loops])
        return (
            np.allclose(change @ values if is_dual else values @ change, values, 1e-9, 0)
            and bool((leads(axes)[values != 0] > 0.2).all())
            and _is_in_clear_order(mesh, loops, values)
        )

    tilts = _TILTS * mesh.extent / np.ptp(mesh.bounds, axis=0)
    others = (short_boundary_loops(mesh, H.cocycles(1), tilt) for tilt in tilts)
    return agrees(H.cycles(1)) and all(agrees(_sorted(mesh, _oriented(mesh, o))) for o in others)


def _edges_of_cavities(mesh: Mesh) -> Array:
    wall, faces_cavity = boundary_components(mesh)
    return np.asarray(mesh.complex.narrow_d(1)[mesh.boundary_facets[faces_cavity[wall]]].indices)


def _is_in_clear_order(mesh: Mesh, cycles: list[Chain], values: Array) -> bool:
    """Whether cycles with different values have their centres well apart in x."""
    x = np.array([centre(mesh, c)[0] for c in cycles])
    h = np.array([mesh.volumes(c.degree, c.support).mean() ** (1 / c.degree) for c in cycles])
    return not ((np.diff(x) < (h[1:] + h[:-1]) / 4) & (np.diff(values) != 0)).any()
