"""Explicit bases of the curl-free and of the divergence-free finite elements."""

import numpy as np
from scipy import sparse

from dec import DataError, DeRham
from dec.algebra.chains import stack
from dec.algebra.elimination import Elimination
from dec.arrays.tables import Array, Sparse
from topology import homology


def curl_free_basis(V: DeRham, *, exact: bool = False) -> Sparse:
    """An integer matrix whose columns are a basis of the 1-forms of V that have no curl.

    First come the gradients of the `cotree` of degree 0. They span (10), and with `exact` they are
    all. Then come the loop fields, dual to `homology(mesh, V.essential).cycles(1)`.
    """
    _require_space(V, "curl")
    return _closed_forms(V, 1, exact)


def divergence_free_basis(V: DeRham, *, exact: bool = False) -> Sparse:
    """An integer matrix whose columns are a basis of the fluxes of V that have no divergence.

    First come the curls of the `cotree` of degree n - 2. They span (11), and with `exact` they are
    all. Then come the fields dual to `homology(mesh, V.essential).cycles(n - 1)`, as in (9).
    """
    _require_space(V, "div")
    V.mesh.orientation  # noqa: B018 (on a one-sided surface, a closed form is no flux)
    return _closed_forms(V, V.dim - 1, exact)


def cotree(V: DeRham, k: int) -> Array:
    """The numbers of k-forms of V whose derivatives are a basis of the exact (k+1)-forms.

    For k = 0 they are the vertices but one in each component, (30). For k = 1 they are the edges
    outside a belted tree, (19): a spanning tree, and g edges whose circuits are independent in H_1.
    Essential conditions count as part of the tree. A higher order adds its primitives.
    """
    _require_space(V)
    elimination = V.reduction.eliminations[V.basis(k).k]
    restarts = _independent(elimination) if V.reduction.pivots[k] else []
    return np.sort(np.concatenate([elimination.columns, elimination.free[restarts]]))


def _independent(elimination: Elimination) -> list[int]:
    """Which free cells to keep. Round a knot there are more of them than belts."""
    from sympy import QQ
    from sympy.polys.matrices import DomainMatrix

    images = elimination.extend([{cell: 1} for cell in elimination.free.tolist()])[1]
    entries = {
        (i, j): QQ(value)
        for j, (rows, values) in enumerate(images)
        for i, value in zip(rows.tolist(), values.tolist(), strict=True)
    }
    shape = max(entries)[0] + 1, len(images)
    return list(DomainMatrix.from_dok(entries, shape, QQ).rref()[1])


def _closed_forms(V: DeRham, k: int, exact: bool) -> Sparse:
    derivatives = V.d(k - 1)[:, cotree(V, k - 1)]
    if exact:
        return derivatives
    cocycles = stack(homology(V.mesh, V.essential).cocycles(k), V.basis(k).size)
    return sparse.csr_array(sparse.hstack([derivatives, cocycles[:, V.pair.kept(k)].T]))


def _require_space(V: DeRham, conforming: str | None = None) -> None:
    if not isinstance(V, DeRham):
        raise DataError(f"a basis needs a space, not {type(V).__name__}. Try dec.DeRham(mesh).")
    if conforming and V.dim < 2:
        raise DataError(
            "curl and div need a mesh of two or more dimensions, and this has one. Use V.d(0) for "
            "the derivatives."
        )
    if conforming and V.dim == 2 and V.conforming != conforming:
        raise DataError(
            f"the 1-forms of this plane space are {V.conforming}-conforming, and have no "
            f'{conforming}. Use dec.DeRham(mesh, conforming="{conforming}").'
        )
