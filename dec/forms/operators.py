"""The pointwise algebra of forms. Each result is a field, for a space to interpolate or project."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from dec.algebra.exterior import minors, wedge_table
from dec.arrays.tables import Array, as_array
from dec.elements.quadrature import product_degree
from dec.errors import DataError, require_choice
from dec.forms.assembly.dofmap import Basis
from dec.forms.assembly.proxies import Proxy
from dec.forms.fields.cellwise import CellwiseField
from dec.forms.fields.coefficients import Coefficient, FieldLike, LocalCoefficient, as_coefficient
from dec.forms.fields.samples import QuadraturePoints
from dec.mesh.mesh import Mesh


class CellwiseForm(CellwiseField):
    """A form of some `degree` that is known cell by cell."""

    degree: int

    @property
    @abstractmethod
    def expansion(self) -> tuple[Basis, Array]:
        """A basis, and the coefficients on it."""

    @abstractmethod
    def components(self, samples: QuadraturePoints) -> Array:
        """The components on dλ_i∧dλ_j… at samples: (N, Q, C(n, k))."""


def wedge(u: CellwiseForm, v: CellwiseForm, result: Proxy) -> Coefficient:
    """u∧v. Its trace on a face is the product of the traces, and so the same from either side."""
    table = wedge_table(u.mesh.dim, u.degree, v.degree)

    def sample(samples: QuadraturePoints) -> Array:
        product = np.einsum("nqi,nqj,ijl->nql", u.components(samples), v.components(samples), table)
        return result.values(product, samples)

    return _everywhere(u.mesh, sample, u.polynomial_degree + v.polynomial_degree, broken=False)


def interior(u: CellwiseForm, field: FieldLike, result: Proxy) -> Coefficient:
    """u(X, …) for a vector field X. It may jump from one cell to the next."""
    mesh, space = u.mesh, u.mesh.points.shape[1]
    X = as_coefficient(
        mesh, field, [(space,) if space > 1 else ()], "the vector field", is_real=False
    )
    table = wedge_table(mesh.dim, 1, u.degree - 1)

    def contracted(vectors: Array, samples: QuadraturePoints) -> Array:
        along = np.atleast_3d(vectors) @ np.swapaxes(samples.gradients, 1, 2)
        along = np.broadcast_to(along, (*samples.shape, mesh.dim))
        product = np.einsum("nqi,nql,ijl->nqj", along, u.components(samples), table)
        return result.values(product, samples)

    pieces = (
        LocalCoefficient(
            p.name, p.members, p.sample, product_degree(p.degree, u.polynomial_degree), True
        )
        for p in X.map(contracted).pieces
    )
    return Coefficient(mesh, mesh.dim, tuple(pieces))


def star(u: CellwiseForm, result: Proxy) -> Coefficient:
    """⋆u, with a∧⋆u = a·u times the volume form."""
    mesh, n, k = u.mesh, u.mesh.dim, u.degree
    signs = wedge_table(n, k, n - k)[:, :, 0]

    def sample(samples: QuadraturePoints) -> Array:
        J = samples.jacobians
        volume = mesh.orientation[samples.cells] * np.sqrt(np.linalg.det(np.swapaxes(J, 1, 2) @ J))
        metric = minors(samples.gradients @ np.swapaxes(samples.gradients, 1, 2), k)
        raised = u.components(samples) @ (volume[:, None, None] * metric)
        return result.values(raised @ signs, samples)

    return _everywhere(mesh, sample, u.polynomial_degree, broken=True)


def nodal(mesh: Mesh, given: Any, at: str) -> Coefficient:
    """The field that is linear between vectors at the points, or constant on each cell."""
    _require_place(mesh, at)
    vectors, count = as_array(given), len(mesh.points if at == "points" else mesh.cells)
    shape = count, mesh.points.shape[1]
    if vectors.shape != shape or vectors.dtype.kind not in "iufc" or not np.isfinite(vectors).all():
        raise DataError(
            f"vectors at the {at} must be finite numbers in an array of the shape {shape}, not "
            f"{vectors.shape}."
        )

    def sample(samples: QuadraturePoints) -> Array:
        if at == "cells":
            return np.asarray(vectors[samples.cells, None])
        return np.asarray(
            samples.barycentric @ vectors[mesh.point_numbers(mesh.dim, samples.cells)]
        )

    return _everywhere(mesh, sample, int(at == "points"), broken=at == "cells")


def sharp(u: CellwiseForm, at: str) -> Array:
    """The vectors of a form at the centres of the cells, or their means at the points."""
    _require_place(u.mesh, at)
    if u.degree != 1:
        raise DataError(f"sharp needs a 1-form, not {u!r}. For its field, call it at points.")
    return u.at_centres() if at == "cells" else u.at_points()


def _require_place(mesh: Mesh, at: str) -> None:
    mesh.require_coordinates("an array of vectors")
    require_choice("place for vectors", at, ("points", "cells"))


def _everywhere(
    mesh: Mesh, sample: Callable[[QuadraturePoints], Array], degree: int, broken: bool
) -> Coefficient:
    return Coefficient(
        mesh,
        mesh.dim,
        (LocalCoefficient(None, np.arange(len(mesh.cells)), sample, degree, broken),),
    )
