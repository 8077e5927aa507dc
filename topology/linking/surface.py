"""The boundary of a domain as a closed surface, and the generators of its first homology."""

import numpy as np
from scipy import sparse

from dec import Chain, Cochain, Mesh
from dec.arrays.graphs import joined
from dec.arrays.tables import Array, mask_of, table_matrix
from dec.mesh.geometry import norms
from topology.cycles.short_loops import short_boundary_loops
from topology.linking.pushing import overlap, require_whole_stars
from topology.trees.forest import Forest

_TAIL_HEAD = np.array([-1, 1])


def surface_generators(mesh: Mesh) -> list[Chain]:
    """A basis of H_1 of the boundary: a loop for each edge in neither a tree nor a dual tree.

    Where the outside touches itself in a vertex or an edge, as among voxels, the surface is that of
    the domain slightly thickened. It has a copy of the vertex or the edge on each side.
    """
    K = mesh.complex
    edges, neighbours = _glued(mesh)
    ends, triangles = K.vertices(1)[edges], K.vertices(2)[mesh.boundary_facets]
    # A vertex of the surface is a fan of corners. Triangle t has the corners 3t, 3t + 1 and 3t + 2.
    left, right = (
        3 * t[:, None] + (triangles[t, None, :] == ends[:, :, None]).argmax(axis=2)
        for t in neighbours.T
    )
    fans = joined(left, right, triangles.size)
    pinched = (
        np.bincount(triangles.flat[np.unique(fans, return_index=True)[1]], None, K.size(0)) > 1
    )
    pinched |= mask_of(ends[np.bincount(edges)[edges] > 1], K.size(0))
    require_whole_stars(mesh, pinched)

    tree = Forest(table_matrix(fans[left], _TAIL_HEAD, fans.max() + 1))
    dual = Forest(table_matrix(neighbours[tree.cotree], _TAIL_HEAD, len(triangles)))
    if not pinched.any():  # the search knows the mesh's edges only, and would slip through a pinch
        # The circuits of the dual tree are cocycles of the surface, and guide it to short loops.
        cuts = dual.circuits(dual.cotree)
        cocycles = [Cochain.on(K, 1, edges[tree.cotree[z.indices]], z.data) for z in cuts]
        if len(loops := short_boundary_loops(mesh, cocycles)) == len(cocycles):
            return loops
    circuits = tree.circuits(tree.cotree[dual.cotree])
    return [Chain.on(K, 1, edges[c.indices], c.data) for c in circuits]


def _glued(mesh: Mesh) -> tuple[Array, Array]:
    """For each edge of the surface, its number in the mesh and the two boundary facets on it.

    The first facet runs along the edge. The second is the next one round the edge, which faces the
    first across the outside.
    """
    facets = mesh.boundary_facets
    sides = sparse.coo_array(mesh.complex.d(1)[facets])
    triangles, edges = sides.coords
    signs = sides.data * mesh.outward[facets[triangles]]

    # A facet's cell stands for it, for two facets may coincide along a crack, and two cells cannot.
    centres = mesh.corners(3, mesh.incident_cells(2, facets)[0]).mean(axis=1)
    order = np.lexsort((signs, _angles(mesh.corners(1, edges), centres[triangles]), edges))
    triangles, edges, signs = triangles[order], edges[order], signs[order]

    along = np.flatnonzero(signs > 0)
    first, end = (np.searchsorted(edges, edges[along], side) for side in ("left", "right"))
    against = np.where(along + 1 < end, along + 1, first)
    if (signs[against] > 0).any():
        raise overlap(mesh)
    return edges[along], np.column_stack([triangles[along], triangles[against]])


def _angles(segments: Array, points: Array) -> Array:
    """The right-handed angle of each point round its segment, from a zero that the segment sets."""
    axes, arms = segments[:, 1] - segments[:, 0], points - segments[:, 0]
    axes /= norms(axes)[:, None]
    start = np.cross(axes, np.eye(3)[abs(axes).argmin(axis=1)])
    return np.asarray(np.arctan2(np.vecdot(arms, np.cross(axes, start)), np.vecdot(arms, start)))
