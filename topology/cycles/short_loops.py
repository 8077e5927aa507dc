"""Short loops that span the first homology of a domain."""

import numpy as np
from scipy import sparse

from dec import Chain, Cochain, Mesh
from dec.algebra.chains import stack
from dec.arrays.tables import Array
from dec.mesh.geometry import measures
from topology.cycles.covers import MODULUS, Cover, thinning


def short_boundary_loops(
    mesh: Mesh, cocycles: list[Cochain], tilt: Array | None = None
) -> list[Chain]:
    """A basis of H_1 made of short loops on the boundary; fewer loops, if the search fails.

    This is de Pina's method. For each cocycle in turn, find the shortest loop on which it is 1, and
    subtract multiples of it from the later cocycles, until those vanish on the loop. Lengths grow
    by the shares `tilt` across the mesh along each axis.
    """
    K = mesh.complex
    edges = np.flatnonzero(K.closure(mesh.dim - 1, mesh.boundary_facets)[1])
    corners = mesh.corners(1, edges)
    # Of loops that are equally long, such as the two rims of a bore, the one with the lower
    # coordinates wins. Left to the numbering, that choice would change the order of the basis.
    tilt = 1e-6 * np.pi ** -np.arange(mesh.dim) if tilt is None else tilt
    places = (corners.mean(axis=1) - mesh.bounds[0]) / mesh.extent
    lengths = measures(corners) * (1 + places @ tilt)
    cover = Cover(K.narrow_d(0)[edges].indices.reshape(-1, 2), lengths, [MODULUS])
    Z = stack(cocycles, K.size(1))[:, edges]
    on_edge = Z.T.tocsr()

    # The cocycles still to do are the rows of T Z. T is small, and so cheap to update.
    T, loops = thinning(Z), []
    for _ in cocycles:
        t, T = T[:1], T[1:]
        z = t @ Z
        cover.labels[z.indices, 0] = z.data % MODULUS
        steps, signs, _ = cover.shortest([1], z.indices)
        cover.labels[z.indices] = 0
        if not len(steps):
            break
        loops.append(Chain.on(K, 1, edges[steps], signs))
        T = T - sparse.csr_array((T @ (signs @ on_edge[steps]))[:, None]) @ t
    return loops
