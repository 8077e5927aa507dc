"""Where forms meet fields.

Scalars stand for forms of degree 0 and n, and vectors for those of degree 1. Flux vectors stand
for 2-forms in 3D, and on request for 1-forms in 2D. Any other form is given by its components on
the lexicographic basis dx_i∧dx_j….
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from math import comb, factorial
from typing import Any, Literal, TypeAlias

import numpy as np

from dec.algebra.exterior import minors
from dec.arrays.tables import Array, products
from dec.errors import DataError
from dec.forms.fields.coefficients import (
    Coefficient,
    FieldLike,
    as_boundary_coefficient,
    as_coefficient,
    is_symbolic,
)
from dec.forms.fields.samples import QuadraturePoints
from dec.mesh import geometry
from dec.mesh.mesh import Mesh

Conforming: TypeAlias = Literal["curl", "div"]


@dataclass(frozen=True)
class Proxy:
    """The fields that stand for the k-forms on a mesh. With a phase they are not periodic."""

    mesh: Mesh
    k: int
    conforming: str
    is_periodic: bool = True

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of a value: () for a scalar."""
        return () if self.k in (0, self.mesh.dim) else (self.size,)

    @property
    def size(self) -> int:
        """The number of components."""
        return 1 if self.k == self.mesh.dim else comb(self.mesh.points.shape[1], self.k)

    @property
    def _is_flux(self) -> bool:
        n, space = self.mesh.dim, self.mesh.points.shape[1]
        return self.k == n - 1 and (n == space == 3 or (n == 2 and self.conforming == "div"))

    def _turned(self, columns: Array, samples: QuadraturePoints) -> Array:
        """From components on the basis dx_i∧dx_j… to those of the field. It keeps lengths."""
        if not self._is_flux:
            return columns
        if self.mesh.is_full_dimensional:
            return products(geometry.flux_components(self.mesh.dim), columns)
        # A quarter turn in the plane of each cell of a surface.
        a, b = np.moveaxis(samples.jacobians, 2, 0)[..., None]
        area = 2 * self.mesh.orientation[samples.cells] * samples.volumes
        return products((a * b.mT - b * a.mT) / area[:, None, None], columns)

    def frames(self, samples: QuadraturePoints, signed: bool = True) -> Array:
        """For each cell, the fields of the forms dλ_i∧dλ_j…, as columns: (N, size, C(n, k)).

        Where only products of two fields are needed, `signed=False` asks for no orientation.
        """
        if self.k == 0:
            return np.ones((len(samples.cells), 1, 1))
        if self.k == self.mesh.dim:
            sign = self.mesh.orientation[samples.cells] if signed else 1
            density = sign / (factorial(self.k) * samples.volumes)
            return np.asarray(density[:, None, None])
        return self._turned(minors(samples.gradients, self.k).mT, samples)

    def values(self, components: Array, samples: QuadraturePoints) -> Array:
        """The field of a form from its components (N, Q, C(n, k)) on dλ_i∧dλ_j…."""
        values = components @ np.swapaxes(self.frames(samples), 1, 2)
        return np.asarray(values.reshape(values.shape[:2] + self.shape))

    def field(self, given: FieldLike, name: str, facets: Array | None = None) -> Coefficient:
        """What a user gives for a k-form, on the cells or on some facets.

        On the boundary, a flux vector may be given by its normal component.
        """
        read = partial(self._of_symbolic, name)
        given = (
            {g: read(f) for g, f in given.items()} if isinstance(given, Mapping) else read(given)
        )
        shapes, is_normal = [self.shape], False
        if facets is None:
            return as_coefficient(
                self.mesh, given, shapes, name, is_real=False, is_periodic=self.is_periodic
            )
        if self._is_flux and not (
            is_normal := np.isin(facets, self.mesh.boundary_facets).all().item()
        ):
            name += ", where no normal is outward because facets lie inside the mesh,"
        field = as_boundary_coefficient(
            self.mesh, given, shapes + [()] * is_normal, name, facets, is_real=False
        )
        return field.map(as_vector) if is_normal else field

    def _of_symbolic(self, name: str, given: Any) -> Any:
        """A symbolic form in the space round the mesh, as the field of its pullback."""
        if not is_symbolic(given):
            return given
        mesh, k, space = self.mesh, self.k, self.mesh.points.shape[1]
        given.require_coordinates(space, name)
        if given.degree != k:
            raise DataError(f"{name} must be a {k}-form, not a {given.degree}-form.")
        components = [given.components.get(K, 0) for K in combinations(range(space), k)]
        shape = (len(components),) if len(components) > 1 else ()

        def pulled_back(values: Array, samples: QuadraturePoints) -> Array:
            edges = minors(samples.jacobians, k)
            return self.values(np.atleast_3d(values) @ edges, samples)

        field = as_coefficient(
            mesh, components, [shape], name, is_real=False, is_periodic=self.is_periodic
        )
        return field.map(pulled_back).pieces[0]

    def pullbacks(self, samples: QuadraturePoints) -> Array:
        """For each sampled m-face, the matrix from a field to its trace: (N, size, C(m, k)).

        The trace has components on the face's own dλ_i∧dλ_j….
        """
        if self.k == 0:
            return np.ones((len(samples.cells), 1, 1))
        if self.k == self.mesh.dim:
            density = self.mesh.orientation[samples.cells] * samples.measures * factorial(self.k)
            return np.asarray(density[:, None, None])
        return self.on(samples.tangents, samples)

    def on(self, edges: Array, samples: QuadraturePoints) -> Array:
        """The matrix from a vector-valued field to the form's values on k-tuples of the `edges`."""
        return self._turned(minors(edges, self.k), samples)


def as_vector(values: Array, samples: QuadraturePoints) -> Array:
    """Vectors on facets as they are, and scalars as multiples of the outward normal."""
    return values if values.ndim == 3 else values[..., None] * samples.normals
