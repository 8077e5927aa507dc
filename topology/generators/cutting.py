"""`cuts`: a cutting surface for each handle."""

from itertools import pairwise

from scipy import sparse

from dec import Chain, DataError, Mesh
from dec.algebra.chains import stack
from topology.generators.hypersurfaces import Hypersurfaces, oriented_sides
from topology.spaces import homology


def cuts(mesh: Mesh) -> list[Chain]:
    """For each handle, an integer chain of facets with its rim on the boundary, small in area.

    Counted along its normal, cut i is crossed once by `homology(mesh).cycles(1)[i]`, and zero times
    by the other loops. In the plane a cut is a path, with its normal to the right. The mesh must be
    an orientable manifold.
    """
    if not isinstance(mesh, Mesh):
        raise DataError(
            f"cuts needs a Mesh, not {type(mesh).__name__}. Make one with dec.Mesh(points, cells)."
        )
    if not mesh.dim:
        return []
    mesh.require_manifold()
    K, n, pair = mesh.complex, mesh.dim, mesh.pair(True)
    inner = pair.kept(n - 1)
    # The cap product with the mesh turns a cocycle into its Poincaré dual: each cell gives the
    # value on its first edge to its last facet.
    first_and_last = K.cell_faces(1)[:, 0], K.cell_faces(n - 1)[:, -1]
    cap = sparse.csr_array((mesh.orientation, first_and_last), (K.size(1), K.size(n - 1)))
    duals = stack(homology(mesh).cocycles(1), K.size(1)) @ cap[:, inner]

    sides = oriented_sides(mesh, pair)
    assert sides is not None  # the mesh is an oriented manifold
    least = Hypersurfaces(pair.relative, sides, mesh.volumes(n - 1)[inner], duals.shape[0])
    rows = (slice(*ends) for ends in pairwise(duals.indptr))
    found = (least(Chain.on(pair.relative, n - 1, duals.indices[r], duals.data[r])) for r in rows)
    return [Chain.on(K, n - 1, inner[cut.support], cut.coefficients) for cut in found]
