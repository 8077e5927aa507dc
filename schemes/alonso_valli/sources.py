"""Source fields by the law of Biot and Savart: Finite element potentials, §4.2."""

import numpy as np

from dec import DataError, Form
from dec.arrays.tables import Array
from schemes.curl_div.discretisation import Discretisation
from schemes.potentials.potential import lift, require_exact, require_tetrahedra, with_primitives
from topology.linking import biot_savart


def source_field(J: Form) -> Form:
    """The field H of Theorem 1: curl H = J, and H vanishes on a spanning tree.

    Round every cycle of edges, H has the circulation of the Biot–Savart field of J in free space.
    The current must not pass through the boundary. H has no essential conditions.
    """
    if not isinstance(J, Form):
        raise DataError(f"a source field needs a Form, not {type(J).__name__}. Interpolate it.")
    require_tetrahedra(J.mesh, J.degree)
    mesh, V = J.mesh, J.space.unconstrained
    leaks = abs(J.coefficients * V.basis(2).on(mesh.pair(True).masks))[V.basis(2).dofmap]
    if leaks.max() > 1e-9 * abs(J.coefficients).max():
        raise DataError(
            f"a current of {leaks.max():.3g} passes through the boundary near "
            f"{mesh.place(3, leaks.max(axis=1).argmax())}, so its field depends on how "
            'it returns. Mesh the whole circuit, or use schemes.potential(J, method="biot-savart") '
            "and give the periods."
        )
    H = with_primitives(V, biot_savart.source_field(mesh, J.integrals), J.coefficients)
    require_exact(V.form(2, J.coefficients), H)
    return V.form(1, H)


def lifted(discrete: Discretisation) -> Array:
    """The u* of (28), as a source field plus a field without curl that mends its trace."""
    V, J = discrete.space, discrete.source
    if V.dim == 3 and V.conforming == "div":
        raise DataError(
            "with tangential data on the whole boundary the scheme lifts div, and the method "
            '"biot-savart" lifts curl. Leave the method out.'
        )
    require_tetrahedra(V.mesh, discrete.degree + 1)
    H = with_primitives(V, biot_savart.source_field(V.mesh, J[: V.mesh.complex.size(2)]), J)
    missed = np.where(V.pair.mask(1), discrete.trace - H, 0)
    return np.asarray(H + lift(V.pair, 1, np.zeros(len(J)), missed))
