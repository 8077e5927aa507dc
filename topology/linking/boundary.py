"""Loops on the boundary of a domain that span its first homology, and that of its complement.

H_1 of the boundary is the direct sum of the classes that bound outside and those that bound inside.
By Alexander duality, a loop bounds on one side if, pushed to that side, it links no loop of the
boundary. So the two summands are the two kernels of one matrix of linking numbers.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from dec import Chain, DataError, Mesh, MeshError
from dec.algebra import smith
from dec.algebra.chains import combinations, stack
from dec.arrays.tables import Array, Sparse, frozen
from dec.mesh.orientation import leading_signs
from topology.cycles.descriptions import centre, enclosed
from topology.linking.curves import require_space
from topology.linking.pushing import linking_matrix, overlap
from topology.linking.surface import surface_generators
from topology.linking.webb_forghani import fields_round


@dataclass(frozen=True, eq=False)
class BoundaryLoops:
    """2g cycles on the boundary of a domain with g handles. Together they span H_1 of the boundary.

    `inner` is a basis of H_1 of the domain, and each of its cycles bounds a surface outside.
    `outer` is a basis of H_1 of the complement, and each of its cycles bounds a surface inside.
    `linking[i, j]` links inner[i] with outer[j] pushed outside. The bases make it the identity.
    """

    inner: list[Chain]
    outer: list[Chain]
    linking: Array

    def __repr__(self) -> str:
        return f"BoundaryLoops({len(self.inner)} inner, {len(self.outer)} outer)"


def boundary_loops(mesh: Mesh) -> BoundaryLoops:
    """The loops σ and σ̂ of Alonso Rodríguez and Valli, Finite element potentials, §4.1.

    They come from the boundary and its linking numbers, not from the homology of the volume.
    The mesh must be of tetrahedra in three dimensions, which hang together at every vertex.
    """
    require_domain(mesh)
    loops = surface_generators(mesh)
    if not loops:
        return BoundaryLoops([], [], frozen(np.zeros((0, 0), np.int64)))
    rows = stack(loops, mesh.complex.size(1))
    S = linking_matrix(mesh, rows, rows)

    lengths = np.array([abs(c.coefficients) @ mesh.volumes(1, c.support) for c in loops])
    inner, outer = _kernel(S, lengths), _kernel(S.T.tocsr(), lengths)
    inner = _arrangement(mesh, combinations(inner, loops)) @ inner
    dual = smith.right_inverse(inner @ S @ outer.T)
    if dual is None or 2 * inner.shape[0] != len(loops):
        raise overlap(mesh)
    outer = dual.T.tocsr() @ outer
    linking = frozen((inner @ S @ outer.T).toarray())
    found = BoundaryLoops(combinations(inner, loops), combinations(outer, loops), linking)
    _refuse_overlap(mesh, found)
    return found


def _refuse_overlap(mesh: Mesh, loops: BoundaryLoops) -> None:
    """Where bodies overlap, a loop may link no other and yet not bound.

    If all outer loops bound, every field without curl vanishes on them. One random combination of
    the loop fields tests that, and misses a fault about once in a million.
    """
    currents = np.random.default_rng(0).integers(1, 2**20, size=(1, len(loops.outer)))
    wire = combinations(sparse.csr_array(currents), loops.outer)
    (field,) = fields_round(mesh, wire, loops.inner, loops.linking @ currents.T)
    if any(map(field, loops.outer)):
        raise overlap(mesh)


def require_domain(mesh: Mesh) -> None:
    """Refuse what is not a mesh of tetrahedra that lie side by side in space."""
    if not isinstance(mesh, Mesh):
        raise DataError(
            f"linking numbers need the coordinates of a mesh, not {type(mesh).__name__}. Make one "
            "with dec.Mesh(points, cells) or dec.read(path)."
        )
    if mesh.dim != 3 or not mesh.is_full_dimensional:
        raise MeshError(
            f"loops link only round tetrahedra in three dimensions, and this mesh has cells of "
            f"dimension {mesh.dim} in a space of dimension {mesh.points.shape[1]}. Use "
            'topology.homology(mesh).cycles(1), or loop_fields(mesh, method="reduction").'
        )
    require_space(mesh)
    for defect in mesh.defects(("branch", "fold")):
        raise MeshError(f"the mesh is not a manifold, and has no boundary loops: {defect.message}")


def _kernel(S: Sparse, lengths: Array) -> Sparse:
    """A basis of the integer x with S x = 0, as rows, each small in Σ (lengths · x)²."""
    basis = smith.Basis()
    # A pivot is added to other columns, so the short loops are offered first.
    columns = dict(sorted(smith.columns_of(S).items(), key=lambda item: lengths[item[0]]))
    used = {pivot.column for pivot in smith.diagonalize(columns, basis, smith.Basis())}
    free = (basis.vector(j) for j in range(len(lengths)) if j not in used)
    X, weights = smith.matrix_of(free, len(lengths)).toarray(), (lengths / lengths.max()) ** 2

    shortened = True
    while shortened:
        shortened = False
        for i, x in enumerate(X):
            shares = X @ (weights * x) / (x @ (weights * x))
            shares[i] = 0
            # Only clear gains count, or rounding could undo a tie for ever.
            if (longer := abs(shares) > 0.501).any():
                X[longer] -= np.rint(shares[longer]).astype(np.int64)[:, None] * x
                shortened = True
    return sparse.csr_array(X)


def _arrangement(mesh: Mesh, loops: list[Chain]) -> Sparse:
    """The signed permutation that sorts and orients loops as `homology` does its own."""
    order = sorted(
        range(len(loops)), key=lambda i: tuple(np.rint(1e6 * centre(mesh, loops[i]) / mesh.extent))
    )
    signs = leading_signs(np.reshape([enclosed(mesh, loop) for loop in loops], (-1, 3)))
    return smith.matrix_of(({i: signs[i]} for i in order), len(loops))
