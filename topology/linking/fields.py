"""Loop fields: integer bases of the first cohomology, and the `cohomology-basis` plugins."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from dec import Cochain, DataError, Mesh, plugins
from dec.algebra.chains import stack
from topology.linking.boundary import boundary_loops
from topology.linking.pushing import linking_matrix, overlap
from topology.linking.webb_forghani import WebbForghani
from topology.spaces import homology


class CohomologyBasis(Protocol):
    """A `cohomology-basis` plugin: integer 1-cocycles whose classes are a basis of H^1."""

    def __call__(self, mesh: Mesh, /) -> Sequence[Cochain]: ...


def loop_fields(mesh: Mesh, method: str = "linking") -> list[Cochain]:
    """Integer cochains on the edges that have no curl, and whose classes are a basis of H^1.

    Those of "linking" are dual to `boundary_loops(mesh).inner`, and need a domain in 3D. Those of
    "reduction" are dual to `homology(mesh).cycles(1)`, on any mesh.
    """
    basis: CohomologyBasis = plugins.get("cohomology-basis", method)
    if not isinstance(mesh, Mesh):
        raise DataError(
            f"loop fields need a mesh, not {type(mesh).__name__}. For a complex, use "
            "topology.homology(K).cocycles(1)."
        )
    return list(basis(mesh))


@plugins.register("cohomology-basis", "linking")
def by_linking(mesh: Mesh) -> list[Cochain]:
    """The T_j of Alonso Rodríguez and Valli, Finite element potentials, §4.1, found as in §4.4.

    T_j(e) is the linking number of the tree circuit of e with outer loop j, pushed outside.
    """
    K, loops = mesh.complex, boundary_loops(mesh)
    if not loops.inner:
        return []
    inner, outer = stack(loops.inner, K.size(1)), stack(loops.outer, K.size(1))
    order = WebbForghani(K, inner)
    restarts = linking_matrix(mesh, order.tree.circuits(order.stalls), outer).toarray()

    fields, no_current = [], np.zeros(K.size(2))
    for periods, values in zip(loops.linking.T, restarts.T, strict=True):
        T = Cochain(K, 1, order.sweep(no_current, periods, values).astype(np.int64))
        # The sweep uses only some of the equations. In a domain the others follow.
        if len(T.d().support) or not np.array_equal(inner @ T.values, periods):
            raise overlap(mesh)
        fields.append(T)
    return fields


@plugins.register("cohomology-basis", "reduction")
def from_homology(mesh: Mesh) -> list[Cochain]:
    """The cocycles that the homology method `reduction` gives."""
    return homology(mesh, method="reduction").cocycles(1)
