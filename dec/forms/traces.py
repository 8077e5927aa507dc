"""Traces on facets, and forms with a given trace.

A face's basis forms are the same in every dimension, so a trace is a choice of coefficients.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from dec.arrays import Array, Sparse, table_matrix
from dec.errors import DataError
from dec.forms.fields import Field, FieldLike
from dec.forms.form import Form
from dec.forms.interpolation import interpolate
from dec.mesh.mesh import Facets

if TYPE_CHECKING:
    from dec.forms.derham import DeRham


def space(V: "DeRham", part: Facets) -> "DeRham":
    """The space of V's traces on some facets."""
    facets, known = V.mesh.facets(part), V.unconstrained.setups
    if not len(facets):
        raise DataError(f"there are no facets to take a trace on, for the part {part!r} has none.")
    if (key := ("trace", facets.tobytes())) not in known:
        known[key] = V.like(V.mesh.boundary(facets))
        known[key].setups["trace of"] = V.mesh.complex, facets
    W: DeRham = known[key]
    return W


def matrix(V: "DeRham", k: int, part: Facets) -> Sparse:
    """The matrix from V's k-forms to their traces."""
    _require_trace(V, k)
    chosen = _on(V, k, V.mesh.facets(part))
    return table_matrix(chosen[:, None], 1, V.basis(k).size)[:, V.pair.kept(k)]


def lifted(V: "DeRham", k: int, data: FieldLike) -> Array:
    """The coefficients, the essential ones included, of a form with the data as its trace."""
    basis, mesh = V.basis(k), V.mesh
    _require_trace(V, k)
    if isinstance(data, Form) and data.mesh.dim < mesh.dim:
        complex, facets = data.space.setups.get("trace of", (None, None))
        same = complex is mesh.complex and data.degree == k
        if not same or len(data.values) != len(_on(V, k, facets)):
            raise DataError(
                f"{data!r} is not a trace of the {k}-forms of {V}. Make it in trace_space()."
            )
        values = np.zeros(basis.size)
        values[_on(V, k, facets)] = data.values
        return values
    if isinstance(data, Field) and data.mesh is mesh and data.dim < mesh.dim:
        return interpolate(basis, data)  # a problem's boundary data, which knows its own facets
    facets = V.essential if len(V.essential) else mesh.boundary_facets
    if isinstance(data, Mapping):
        facets = mesh.facets(list(data))
    return interpolate(basis, basis.proxy.field(data, "the boundary data", facets))


def _require_trace(V: "DeRham", k: int) -> None:
    if k == V.dim:
        raise DataError(f"a form of degree {k} has no trace on a mesh of dimension {k}.")


def _on(V: "DeRham", k: int, facets: Array) -> Array:
    return np.flatnonzero(V.basis(k).on(V.mesh.complex.closure(V.dim - 1, facets)))
