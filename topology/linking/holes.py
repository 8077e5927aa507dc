"""The loop round a hole, from the patch that is the hole's wall.

The loop is right-handed about a current in the hole, and that current runs as in a coil. Its
direction is read from the whole wall, so every mesh of one shape gives the same.
"""

from math import gcd

import numpy as np
from scipy import sparse

from dec import Chain, DataError, DeRham, Mesh
from dec.algebra.chains import stack
from dec.arrays.tables import Array, Sparse
from dec.errors import counted
from dec.mesh import geometry
from dec.mesh.orientation import leading_signs, leads
from topology.linking.pushing import linking_matrix
from topology.spaces import homology

_REMEDY = "Give a polyline round the hole in place of the name"


def hole_loop(mesh: Mesh, patch: str) -> Chain:
    """The cycle on a patch that goes once round the hole behind it: a ring, or a bore.

    In a ring or a bent bore, the current is right-handed about an axis whose largest component is
    positive. In a straight bore, its own largest component is positive.
    """
    facets, K = mesh.patches[patch], mesh.complex
    if mesh.dim != 3 or not mesh.is_embedded:
        raise DataError(f"only a domain in space that is not periodic has named holes. {_REMEDY}.")
    if not len(facets) or not mesh.outward[facets].all():
        raise DataError(
            f"the patch {patch!r} is not on the boundary, and so is no wall of a hole. {_REMEDY}."
        )
    wall = mesh.boundary(facets)
    H = homology(wall)
    if H.betti not in ((1, 1, 0), (1, 2, 1)):
        raise DataError(
            f"the patch {patch!r} has {counted(H.betti[0], 'part')} and "
            f"{counted(H.betti[1], 'loop')}, so it is not the wall of one ring or one bore. Give "
            "each hole's whole wall a patch of its own, or use a polyline for a loop or a voltage."
        )
    edges = np.flatnonzero(K.closure(2, facets)[1])
    cycles = [Chain.on(K, 1, edges[c.support], c.coefficients) for c in H.cycles(1)]
    # The columns are the loop round the hole and, on a ring, the loop that the current follows.
    classes = np.eye(1, dtype=int)
    if len(cycles) == 2:
        rows = stack(cycles, K.size(1))
        S = linking_matrix(mesh, rows, rows).toarray()
        classes = np.column_stack([_null_vector(S), _null_vector(S.T)])
    z = np.linalg.inv(classes)[0] @ stack(H.cocycles(1), len(edges))
    normals = geometry.multivectors(mesh.corners(2, facets)) @ geometry.flux_components(3).T
    sign = _sense(wall, _harmonic(wall, z), normals * mesh.outward[facets, None], patch)
    return sum(
        (sign * q * c for q, c in zip(classes[:, 0].tolist(), cycles, strict=True)), 0 * cycles[0]
    )


def _null_vector(S: Array) -> Array:
    """The shortest integer x with S x = 0, for a 2 × 2 matrix of rank one."""
    a, b = S[abs(S).sum(axis=1).argmax()].tolist()
    return np.array([b // gcd(a, b), -a // gcd(a, b)])


def _harmonic(wall: Mesh, z: Array) -> Array:
    """In each cell of a connected surface, the harmonic field that has a cocycle's periods."""
    from scipy.sparse.linalg import spsolve

    V = DeRham(wall)
    d: Sparse = V.d(0)[:, 1:]
    M = V.mass(1)
    return V.form(1, z - d @ spsolve(sparse.csc_array(d.T @ M @ d), d.T @ (M @ z))).at_centres()


def _sense(wall: Mesh, field: Array, areas: Array, patch: str) -> int:
    """+1 if the current that has this field on the wall runs the positive way, or else -1."""
    sizes = geometry.norms(areas)
    arms = wall.centres() - np.average(wall.centres(), axis=0, weights=sizes)
    current = np.cross(field, areas)
    # The coil's moment, and the axis that the field turns about. Each is about 1 where it is plain.
    moment = np.cross(arms, current).sum(axis=0) / (geometry.norms(arms) @ geometry.norms(current))
    axis = 2 * np.pi * (sizes @ np.cross(arms, field)) / sizes.sum()
    if is_tube := geometry.norms(axis) > 0.2:
        moment -= axis * (moment @ axis) / (axis @ axis)  # a twist of the cells, and no bend
    bend = geometry.norms(moment)
    votes = np.array([moment, axis])[[bend > (0.05 if is_tube else 0.02), is_tube and bend < 0.2]]
    if len(set(leading_signs(votes))) != 1 or leads(votes).min() < 0.05:
        raise DataError(
            f"the direction of a current in the hole {patch!r} is unclear, for no component of its "
            f"axis leads. {_REMEDY}."
        )
    return int(leading_signs(votes)[0])
