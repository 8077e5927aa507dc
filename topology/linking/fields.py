"""Loop fields: integer bases of the first cohomology, and the `cohomology-basis` plugins."""

from collections.abc import Sequence
from typing import Protocol

from dec import Cochain, DataError, Mesh, plugins
from topology.linking.boundary import boundary_loops
from topology.linking.webb_forghani import fields_round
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
    loops = boundary_loops(mesh)
    return fields_round(mesh, loops.outer, loops.inner, loops.linking)


@plugins.register("cohomology-basis", "reduction")
def from_homology(mesh: Mesh) -> list[Cochain]:
    """The cocycles that the homology method `reduction` gives."""
    return homology(mesh, method="reduction").cocycles(1)
