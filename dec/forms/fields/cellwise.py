"""Fields that are known cell by cell."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dec.arrays.tables import Array, blocks, ratio, table_matrix
from dec.forms.fields.samples import QuadraturePoints
from dec.mesh.mesh import Mesh


class CellwiseField(ABC):
    """A field that is known cell by cell, such as a form."""

    @property
    @abstractmethod
    def mesh(self) -> Mesh: ...

    @property
    @abstractmethod
    def polynomial_degree(self) -> int:
        """The degree on each cell; if the field is no polynomial, that of its polynomial factor."""

    @property
    def order(self) -> int:
        """The order of the space that the field comes from."""
        return 1

    @property
    def is_polynomial(self) -> bool:
        """Whether it is a polynomial on each cell, so that quadrature can be exact."""
        return True

    @property
    def is_periodic(self) -> bool:
        """Whether it is the same on both sides of a seam, and has no phase."""
        return True

    @property
    def nodes(self) -> Array:
        """For each cell, numbers for its corners. Means are taken over corners with one number."""
        return self.mesh.complex.cell_faces(0) if self.is_periodic else self.mesh.corner_points

    @abstractmethod
    def sample(self, samples: QuadraturePoints) -> Array:
        """The values (N, Q, ...) at samples of the field's own mesh."""

    def __call__(self, points: ArrayLike) -> Array:
        """The field at points (N, space): (N,) for a scalar, otherwise (N, components)."""
        return self.sample(QuadraturePoints.at(self.mesh, points))[:, 0]

    def at_centres(self) -> Array:
        """The value at the centre of each cell."""
        mesh, cells = self.mesh, np.arange(len(self.mesh.cells))
        centre = np.full((1, mesh.dim + 1), 1 / (mesh.dim + 1))
        parts = [
            self.sample(QuadraturePoints(mesh, cells[block], centre))
            for block in blocks(len(cells), 32)
        ]
        return np.concatenate(parts)[:, 0]

    def at_points(self) -> Array:
        """The mean at each point over the cells round it, by their volumes."""
        mesh, cells = self.mesh, np.arange(len(self.mesh.cells))
        corners = np.eye(mesh.dim + 1)
        parts = [
            self.sample(QuadraturePoints(mesh, cells[b], corners)) for b in blocks(len(cells), 128)
        ]
        values, vertices = np.concatenate(parts), self.nodes
        volumes = np.repeat(mesh.volumes(), mesh.dim + 1)[:, None]
        weights = table_matrix(vertices.reshape(-1, 1), volumes, vertices.max() + 1).T
        means = ratio(weights @ values.reshape(vertices.size, -1), weights.sum(axis=1)[:, None])
        result = np.zeros((len(mesh.points), *values.shape[2:]), values.dtype)
        result[mesh.point_numbers(mesh.dim)] = means[vertices].reshape(values.shape)
        return result


@dataclass(frozen=True, eq=False, repr=False)
class Derived(CellwiseField):
    """A field on a mesh, whose samples a function takes from those of another."""

    on: Mesh
    source: CellwiseField
    function: Callable[[QuadraturePoints], Array]
    keeps_polynomials: bool = True

    @property
    def mesh(self) -> Mesh:
        return self.on

    @property
    def polynomial_degree(self) -> int:
        return self.source.polynomial_degree

    @property
    def order(self) -> int:
        return self.source.order

    @property
    def is_polynomial(self) -> bool:
        return self.keeps_polynomials and self.source.is_polynomial

    @property
    def is_periodic(self) -> bool:
        return self.source.is_periodic

    def sample(self, samples: QuadraturePoints) -> Array:
        return self.function(samples)

    def __repr__(self) -> str:
        return f"a field derived from {self.source!r}"
