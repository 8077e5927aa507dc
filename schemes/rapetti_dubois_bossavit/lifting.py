"""The lifting of a normal trace by a vector potential on the boundary (§6.1, §7.1)."""

import numpy as np

from dec import CochainComplex, DataError, DeRham, Form
from dec.arrays.tables import Array, mask_of
from dec.errors import warn
from dec.forms.fields.coefficients import FieldLike
from topology.trees.belted import SpanningTree, as_tree

_ROUNDING, _NEGLIGIBLE, _SMALL = 1e-13, 1e-9, 1e-4
"""Shares of the flux through all facets. A net flux is none, is ignored, or gets a warning."""


def boundary_potential(
    V: DeRham, normal: FieldLike, tree: SpanningTree | int | None = None
) -> Form:
    """The potential p̂ on the boundary Γ with (curl p̂)·n = `normal`: Propositions 6.1 and 7.1.

    It vanishes on the belted tree and off Γ, so `p̂.d()` is the divergence-free lifting û of (14)
    and (20). Γ is the essential part of V or, if there is none, the whole boundary. It may have
    several walls of any genus. `normal` is whatever `V.lifting` takes, and the result belongs to
    `V.unconstrained`. In 2D it is a stream function. `tree` is a `SpanningTree` or a seed.

    No curl has a net flux through a closed wall, so such data is refused. The scheme takes it, and
    carries that flux in the solution's `remainder`.
    """
    if not isinstance(V, DeRham) or V.dim not in (2, 3) or (V.dim, V.conforming) == (2, "curl"):
        raise DataError(
            "a boundary potential needs a DeRham space in 3D, or one in 2D with conforming='div', "
            f"not {V!r}."
        )
    mesh, k = V.mesh, V.dim - 1
    mesh.require_manifold()
    facets = V.essential if len(V.essential) else mesh.boundary_facets
    trace = V.lifting(k, normal).coefficients
    if trace[~V.basis(k).on(mesh.pair(facets).masks)].any():
        raise DataError(
            "the normal data reaches beyond the essential part of the space. Give it there only, "
            "or name its patches too in DeRham(mesh, essential=...)."
        )
    potential, net = lifted(V, trace, as_tree(tree, mesh, facets))
    worst, total = int(abs(net).argmax()), abs(trace).sum()
    if abs(net[worst]) > _NEGLIGIBLE * total:
        fault = (
            f"the net flux through the wall that holds {mesh.place(k, worst)} is "
            f"{net[worst] * (mesh.outward[worst] or 1):.6g}, and that of a curl is 0"
        )
        if abs(net[worst]) > _SMALL * total:
            raise DataError(
                f"the normal data has no potential: {fault}. Subtract its mean on each wall, or "
                "use schemes.CurlDiv, which carries a net flux from wall to wall."
            )
        warn(f"{fault}. The potential misses the data by so much, on that one facet.")
    return V.unconstrained.form(k - 1, potential)


def lifted(V: DeRham, trace: Array, tree: SpanningTree) -> tuple[Array, Array]:
    """The coefficients of p̂, and what d p̂ leaves of a trace that is zero off the tree's facets.

    That is the net flux through each closed wall, on one of its facets. The belted tree leaves a
    tree of the facets, so one sweep from its leaves gives (15) and (21).
    """
    K, p, facets = V.mesh.complex, V.dim - 2, tree.facets
    is_null = mask_of(np.r_[tree.edges, tree.belts], K.size(1)) if p else np.zeros(K.size(0), bool)
    active = np.flatnonzero(V.mesh.pair(facets).mask(p) & ~is_null)
    d = K.d(p)[facets][:, active]

    potential, net = np.zeros(V.basis(p).size), np.zeros(len(trace))
    potential[active] = CochainComplex([d]).reduction.primitive(0, trace[facets])
    potential[V.basis(p).part("primitive")] = trace[V.basis(p + 1).part("exact")]
    left = trace[facets] - d @ potential[active]
    net[facets] = np.where(abs(left) > _ROUNDING * abs(trace[facets]).sum(), left, 0)
    return potential, net
