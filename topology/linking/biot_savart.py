"""The curl problem by Biot and Savart: Alonso Rodríguez and Valli, Finite element potentials, §4.

A current J is given by its fluxes through the faces, and a field by its integrals along the edges.
Nothing here uses the homology of the volume or its elimination, so the two routes check each other.
"""

import numpy as np
from scipy import sparse

from dec import Mesh
from dec.algebra.chains import stack
from dec.arrays.tables import Array, Sparse, table_matrix
from topology.linking.boundary import boundary_loops, require_domain
from topology.linking.pushing import linking_matrix, spoke_linking
from topology.linking.webb_forghani import WebbForghani
from topology.trees.forest import Forest

_OUTWARD = np.array([-1, 1, -1, 1])
"""The sign of each face, in lexicographic order, in the boundary of a cell."""


def source_field(mesh: Mesh, J: Array) -> Array:
    """The field of Theorem 1: 0 on a tree, and with the circulations of the Biot–Savart field."""
    loops = stack(boundary_loops(mesh).inner, mesh.complex.size(1))
    order = WebbForghani(mesh.complex, loops)
    cycles = sparse.vstack([loops, order.tree.circuits(order.stalls)], format="csr")
    return order.sweep(J, *np.split(circulations(mesh, J, cycles), [loops.shape[0]]))


def vector_potential(
    mesh: Mesh, J: Array, loops: Sparse, periods: Array, tree: Array | None = None
) -> Array:
    """The Z of (9), by Algorithm 2 with restarts from (11). The rows of `loops` span H_1."""
    require_domain(mesh)
    order = WebbForghani(mesh.complex, loops, tree)
    if not len(order.stalls):
        return order.sweep(J, periods, ())
    cycles = sparse.vstack([loops, order.tree.circuits(order.stalls)], format="csr")
    wires = stack(boundary_loops(mesh).outer, mesh.complex.size(1))
    H, T, g = circulations(mesh, J, cycles), linking_matrix(mesh, cycles, wires), len(periods)
    ϱ = np.linalg.solve(T[:g].toarray(), periods - H[:g])
    return order.sweep(J, periods, H[g:] + T[g:] @ ϱ)


def circulations(mesh: Mesh, J: Array, cycles: Sparse) -> Array:
    """The integral of the Biot–Savart field of J round each row of `cycles`, exact to rounding.

    By Ampère's law it is the current that the cycle links, and that stays the same while the
    current moves within the cells. So each face's flux is drawn into a filament through the centres
    of the face and its cells, and the singular integral becomes a sum over crossings. What passes
    through the boundary returns in a `sheet` just outside.
    """
    K, returning = mesh.complex, sheet(mesh, J)
    closed = J - K.d(1) @ returning
    currents = closed[K.cell_faces(2)] * _OUTWARD * mesh.orientation[:, None]
    linked = spoke_linking(mesh, sparse.csr_array(currents.reshape(1, -1)), cycles).toarray()[0]
    # The sheet, moved to just inside the boundary, has crossed each edge that it flows over.
    return np.asarray(linked + cycles @ returning)


def sheet(mesh: Mesh, J: Array) -> Array:
    """A current along the boundary that closes J, as the amount that flows over each edge.

    It is a cochain a with d a = J on the boundary's faces. There is one if J is a curl, for then no
    net current passes through any wall.
    """
    from scipy.sparse.linalg import lsqr

    facets = mesh.boundary_facets
    d = sparse.csr_array(mesh.complex.d(1)[facets] * mesh.outward[facets, None])
    outflow, plain = J[facets] * mesh.outward[facets], np.flatnonzero(abs(d).sum(axis=0) == 2)
    dual = Forest(d[:, plain].T.tocsr())
    # Edges with four or more faces may cut a wall into pieces, and must then balance each piece.
    pieces = table_matrix(dual.components[:, None], 1.0, len(dual.roots)).T
    a = lsqr(pieces @ d, pieces @ outflow, atol=0, btol=0, conlim=0)[0]
    a[plain] = dual.flow(outflow - d @ a)
    return np.asarray(a)
